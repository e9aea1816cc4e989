// Gives each property to the search of the whole program, or to ideal counters.
//
// Only the search lists a run step by step. So it gets a short turn first while all counters are
// small, and another for a run that it may be able to list. It has the last word if they cannot
// decide.
#pragma once

#include "library/checker.h"
#include "library/ideal_checker.h"
#include "library/schedule_gaps.h"

namespace icm {

/// As `--counters`.
enum class CounterUse : uint8_t { Auto, Ideal, Search };

class Dispatcher {
public:
  Dispatcher(Input& input, DecideOptions options, CounterUse use, bool namesStates, bool certifies,
             Budget& budget);

  /// Comes first. It throws as Checker::load() does.
  void load();
  [[nodiscard]] const std::vector<Property>& checks() const;
  /// False only if no run can fail. It may learn more as properties are decided.
  bool canFail();
  /// A trial is made while another property is paused: see Checker::decideMeanwhile().
  Result decide(const Property& property, bool isTrial);

  /// It has no model unless it has been needed.
  [[nodiscard]] Checker& search() { return search_; }
  [[nodiscard]] const Checker& search() const { return search_; }
  /// Null if the input has no counters, or they are only to be searched.
  [[nodiscard]] IdealChecker* ideal() const { return ideal_.get(); }
  /// Null unless ideal() gave this answer.
  [[nodiscard]] const IdealGround* groundOf(const Answer& answer) const;
  /// Whether it was found to hold because plain `terminates` does.
  [[nodiscard]] bool isImplied(const Property& property) const {
    return implied_.contains(property.text);
  }

private:
  [[nodiscard]] bool usesIdeal() const;
  [[nodiscard]] uint64_t shortTurn() const;
  /// Whether the search has its model. A refusal is kept in `whyNoSearch_`.
  bool loadSearch();
  /// Nothing if it has no model, or takes more than `work`.
  std::optional<Result> searchWithin(uint64_t work, const Property& property, bool isTrial);
  /// For `terminates` with a qualifier. Nothing unless it is soon decided, or holds without one.
  std::optional<Result> tryTermination(const Property& property, bool isTrial);
  Result decideByTurns(const Property& property, bool isTrial);

  Input& input_;
  DecideOptions options_;
  CounterUse use_;
  bool namesStates_;
  bool certifies_;
  Budget& budget_;
  Checker search_;
  std::unique_ptr<IdealChecker> ideal_;
  std::optional<ScheduleGaps> gaps_;
  std::optional<std::string> whyNoSearch_;
  std::optional<bool> canFailIdeally_;
  std::set<std::string> implied_;
};

} // namespace icm

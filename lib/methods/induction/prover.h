// Finds the counters of a system and proves them, from the innermost out. Each proof takes the
// inner counters that are already proved as ideal, so its cost does not depend on their moduli.
#pragma once

#include "methods/induction/call_search.h"

namespace icm {

/// What is known of an instance with `inc` and `is_zero`. It may have neither proof nor miscount.
struct Examination {
  std::optional<Lemma> lemma;
  std::optional<Miscount> miscount;
  // With a miscount:
  Lap lap;
  std::shared_ptr<const IdealMachine> machine; ///< That it is a run of.
  std::optional<Obstacle> obstacle;            ///< With neither.
};

class CounterProver {
public:
  /// `sharing` must outlive it. `effort` scales its work.
  CounterProver(const Sharing& sharing, std::optional<uint32_t> capacity, double effort,
                SizeGuard guard);

  /// Gives each candidate a short try. Comes first.
  void examineAll();
  /// Tries one that is still open for much longer, after the open ones that it is made of.
  const Examination& insist(ProcessId candidate);

  /// Null if it is no candidate.
  [[nodiscard]] const Examination* find(ProcessId id) const;
  /// Null unless it is proved.
  [[nodiscard]] const Lemma* lemmaOf(ProcessId id) const;
  /// Those of `counters` and all that they rest on, each after those that it needs.
  [[nodiscard]] std::vector<const Lemma*> lemmasFor(std::span<const ProcessId> counters) const;
  [[nodiscard]] std::vector<Number> moduliOf(std::span<const ProcessId> counters) const;

private:
  class Attempt;

  void examine(ProcessId candidate, double effort);

  const Sharing& sharing_;
  std::optional<uint32_t> capacity_;
  double effort_;
  SizeGuard guard_;
  std::map<ProcessId, Examination> examinations_;
  std::set<ProcessId> insisted_;
  /// The levels of a tower have one machine, and so one proof. The key is that machine.
  std::map<std::vector<uint32_t>, std::variant<std::shared_ptr<const NumeralProof>, Obstacle>>
      numeralProofs_;
};

} // namespace icm

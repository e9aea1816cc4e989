// Follows a claim that starts with proofs of counters (docs/certificates.md#counters).
#pragma once

#include "verify/counter_lemmas.h"

namespace icm::proof {

class CounterJudge {
public:
  CounterJudge(std::shared_ptr<const System> system, std::optional<uint32_t> capacity,
               SizeGuard guard);

  /// As Judge::objectionTo().
  std::optional<Note> objectionTo(const Claim& claim, const Property& property);
  /// False only if no run fails, given the counters that it has seen proved.
  bool mayFail();

private:
  using Lines = std::span<const Line>;

  void check(const Claim& claim, const Property& property);
  /// Takes the lines of one lemma.
  void checkLemma(Lines& lines);
  void checkMiscountOf(ProcessId counter, Lines lines);
  void checkClient(const Claim& claim, const Property& property, Lines lines);
  ProcessId takeCandidate(Line& line) const;
  /// The rest of the line lists proved counters. `cut` must make just those ideal.
  Cut takeCut(Line line, const std::function<Cut(const Sharing::Filter&)>& cut) const;
  [[nodiscard]] std::vector<Number> moduliOf(const Cut& cut) const;

  std::shared_ptr<const System> system_;
  std::optional<uint32_t> capacity_;
  SizeGuard guard_;
  Sharing sharing_;
  std::map<ProcessId, Number> moduli_; ///< Of those that this claim has proved.
  std::set<ProcessId> everProved_;
  Lines lastNumerals_;
  Span at_;
};

} // namespace icm::proof

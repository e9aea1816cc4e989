// The rules of a Schedule may lack runs of the model (see Schedule::Gap). A verdict with a witness
// stands whatever they lack. Any other stands only if they lack nothing.
#pragma once

#include "library/checker.h"

namespace icm {

/// Doubles the pools of a model in Promela while a brief search finds a run that fills one. Gives
/// what it has then learnt: whether every run stays within the limits.
Verdict choosePoolSize(Input& input, const DecideOptions& options, Budget& budget);

class ScheduleGaps {
public:
  /// `staysWithinLimits` may be unknown.
  ScheduleGaps(const Schedule& schedule, const Sources& sources, Verdict staysWithinLimits)
      : schedule_(schedule), sources_(sources), staysWithinLimits_(staysWithinLimits) {}

  using Decide = std::function<Result(const Property&)>;
  /// An `unknown` says which statements stand in the way.
  Result decide(const Property& property, bool isBounded, const Decide& onRules);

private:
  Verdict staysWithinLimits(const Property& property, const Decide& onRules);
  [[nodiscard]] std::string describe(std::span<const Schedule::Gap> gaps) const;

  const Schedule& schedule_;
  const Sources& sources_;
  Verdict staysWithinLimits_;
};

} // namespace icm

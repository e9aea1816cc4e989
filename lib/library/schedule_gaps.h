// The rules of a Schedule may lack runs of the model (see Schedule::Gap). A verdict with a witness
// stands whatever they lack. Any other stands only if they lack nothing.
#pragma once

#include "library/checker.h"

namespace icm {

class ScheduleGaps {
public:
  ScheduleGaps(const Schedule& schedule, const Sources& sources)
      : schedule_(schedule), sources_(sources) {}

  using Decide = std::function<Result(const Property&)>;
  /// An `unknown` says which statements stand in the way.
  Result decide(const Property& property, bool isBounded, const Decide& onRules);

private:
  [[nodiscard]] std::string describe(std::span<const Schedule::Gap> gaps) const;

  const Schedule& schedule_;
  const Sources& sources_;
  Verdict staysWithinLimits_ = Verdict::Unknown;
};

} // namespace icm

// How long a run of a terminating machine with insertion errors can be: by the proof of the paper's
// upper-bound theorem, and in truth.
#pragma once

#include "ir/machine.h"
#include "methods/insertion/magnitude.h"
#include "support/budget.h"

namespace icm {

struct RunBound {
  /// The proof bounds one more channel at each stage. Which one depends on the run; these do not.
  struct Stage {
    Magnitude length;  ///< f: of that channel, in the frequent configurations.
    Magnitude classes; ///< γ: of those configurations, told apart by the channels so far.
    Magnitude rarity;  ///< 1/α: at least one configuration in so many is a frequent one.
  };

  uint64_t states; ///< With each emptiness test made a chain of occurrence tests.
  std::vector<Stage> stages;
  Magnitude steps;
};

RunBound boundRunLength(const Machine& machine);

/// The steps of the longest run. The machine must terminate. Runs that an insertion has doomed
/// count too, so this visits every configuration, with no thresholds and no folding.
uint64_t findLongestRun(const Graph& graph, const Rules& rules, Budget& budget);

} // namespace icm

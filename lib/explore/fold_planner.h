// Plans the fold of every channel that has a capacity. A length is checked only on the edges where
// its threshold falls: elsewhere it is within the threshold already.
#pragma once

#include "explore/fold_plan.h"
#include "explore/thresholds.h"

namespace icm {

/// Tests change these to bring the rare cases into small machines.
struct FoldLayout {
  unsigned wordBits = 64;
  unsigned regionBits = 9;
};

FoldPlan planFold(const Graph& graph, const Thresholds& thresholds, FoldLayout layout,
                  Budget& budget);

} // namespace icm

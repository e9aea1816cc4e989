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

/// Whether a property can see an edge. Such an edge is never inside a stretch.
using IsVisible = std::function<bool(const Edge&)>;

FoldPlan planFold(const Graph& graph, const Thresholds& thresholds, FoldLayout layout,
                  Budget& budget, const IsVisible& isVisible = {});

} // namespace icm

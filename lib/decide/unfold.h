// Turns a lasso of the last folded machine into a witness for the original one. A fold keeps only
// the ends of its stretches, so the steps between are found by running them again.
#pragma once

#include "decide/result.h"
#include "explore/fold.h"
#include "explore/search.h"

namespace icm {

/// Past `maxSteps` in all, each segment holds only its first few edges.
Witness unfold(const Lasso& lasso, std::span<const std::unique_ptr<Fold>> folds, uint64_t maxSteps);

} // namespace icm

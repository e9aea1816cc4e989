// Turns a lasso of the last folded machine into a witness for the original one. A fold keeps only
// the ends of its stretches, so the steps between are found by running them again.
#pragma once

#include "decide/result.h"
#include "explore/fold.h"
#include "explore/search.h"

namespace icm {

/// How many edges each segment of a witness keeps when the whole is too long to list.
constexpr uint64_t PreviewSteps = 12;

/// Past `maxSteps` in all, each segment holds only its first PreviewSteps edges.
Witness unfold(const Lasso& lasso, std::span<const std::unique_ptr<Fold>> folds, uint64_t maxSteps);

} // namespace icm

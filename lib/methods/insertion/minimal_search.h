// Forward searches under insertion errors that keep only minimal configurations. Both are exact.
#pragma once

#include "methods/insertion/lasso_search.h"
#include "methods/order/antichain.h"

namespace icm {

/// A run to a goal state, shortest by `stepsOf` where that is affordable.
std::optional<Path> searchForGoal(const Graph& graph, const Thresholds& thresholds,
                                  const std::vector<bool>& isGoal,
                                  const std::function<uint64_t(EdgeId)>& stepsOf, Budget& budget);

/// An infinite run that, from some point on, visits only the given states (a persistence property).
/// If there is one, there is one from a minimal reachable configuration.
std::optional<Lasso> searchForPersistentLasso(const Graph& graph, const Thresholds& thresholds,
                                              const std::vector<bool>& isOnAcceptingCycle,
                                              Budget& budget);

} // namespace icm

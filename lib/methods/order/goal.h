// What a finite run is to reach.
#pragma once

#include "methods/order/stuck.h"
#include "support/budget.h"

#include <absl/container/flat_hash_map.h>

namespace icm {

struct Goal {
  std::vector<bool> states;
  /// For a deadlock: what the channels must hold in each of those states.
  absl::flat_hash_map<StateId, std::vector<Blockage>> blockages;
};

/// The configurations with no step, outside the finished states.
Goal deadlocksOf(const Graph& graph, const Rules& rules, const std::vector<bool>& isFinished);

/// The blockages that still mean something when channels are lossy and unbounded, or block nothing.
Goal relaxedForLoss(Goal goal, const Rules& rules);

} // namespace icm

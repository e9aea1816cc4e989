// What a finite run is to reach, and the plain search for it.
#pragma once

#include "explore/space.h"
#include "explore/stuck.h"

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

/// Searches `space`, which must be new, breadth first. Gives the first node that is a goal or, if
/// the space is approximate, may be one. It ends if the space is finite.
std::optional<Node> findGoal(Space& space, const Rules& rules, const Goal& goal);

} // namespace icm

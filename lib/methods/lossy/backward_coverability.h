// Decides reachability when every channel is lossy, by searching backwards from the goal.
//
// A run that can have (q, w) or more can lose its way to (q, w). So the configurations that lead to
// a goal are upward closed, and an edge takes a minimal one to a minimal one before it:
//
//   c?a        w becomes a w
//   c!a        w loses its last letter, if that is a
//   c empty    w stays, and must be empty
//   a notin c  w stays, and must have no a
#pragma once

#include "methods/order/antichain.h"
#include "methods/order/goal.h"

namespace icm {

/// For each state, the least contents that lead to the goal, of those that LetterOrder admits.
using Needs = std::vector<std::vector<Contents>>;

/// A run to the goal, shortest where that is affordable. No blockage may need a full channel.
/// If there is no run, it fills any `needs`.
std::optional<Path> backwardCoverability(const Graph& graph, size_t channelCount, const Goal& goal,
                                         Budget& budget, Needs* needs = nullptr);

/// From where a goal state can still be reached. It is right for the configurations that some run
/// has in a state that was asked about.
struct Hope {
  [[nodiscard]] bool isAlive(StateId state, const Contents& contents) const;

  Needs needs;
  /// The state of each need, in the order that they were found. One edge takes each to an earlier.
  std::vector<StateId> order;
  /// For each state, whether it was asked about, and has no hope once the channels are empty.
  std::vector<bool> isHopeless;
};

Hope findHope(const Graph& graph, size_t channelCount, const std::vector<bool>& isGoal,
              std::vector<bool> isAsked, Budget& budget);

} // namespace icm

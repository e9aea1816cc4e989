// Searches of a Space for an infinite run that visits accepting states infinitely often. They work
// under any fault models. A loop counts if it closes, or if it passes the pumping test.
#pragma once

#include "methods/abstraction/space.h"

namespace icm {

/// Gives nothing if there is no such run. It ends if the space is finite, and finds short loops.
std::optional<Witness> findLoopBreadthFirst(const Graph& graph, const Rules& rules,
                                            const std::vector<bool>& isAccepting, Budget& budget);

struct DepthFirstResult {
  std::optional<Witness> witness;
  bool hasSkippedLoop = false; ///< It met a loop with no accepting state, and may have missed more.
};

/// Finds deep loops. For lossy channels it always ends: by Higman's lemma an infinite run comes
/// back to a state with no less than it had before.
DepthFirstResult findLoopDepthFirst(const Graph& graph, const Rules& rules,
                                    const std::vector<bool>& isAccepting, Budget& budget);

/// A channel that some loop makes longer round after round: a sign that the space is infinite.
/// Gives nothing if the space is finite. It may not end.
std::optional<ChannelId> findGrowingChannel(const Graph& graph, const Rules& rules,
                                            Branching branching, Budget& budget);

} // namespace icm

// A protocol that resends a window of numbers mixes them up in its channel, so the order of letters
// says nothing. It does once the numbers of one turn of the window differ from those of the next.
//
// So each message gets a *generation*, 0 or 1, which the control state remembers. That flips when
// the message can no longer be written over and over without a read. A read takes either.
#pragma once

#include "ir/graph.h"
#include "support/budget.h"

namespace icm {

/// It has the runs of the graph that it was made from, and those that a test for one message would
/// have blocked. Its message `2 m + g` is generation `g` of `m`.
struct Generations {
  Graph graph;                   ///< The origin of an edge is the one that it copies.
  std::vector<StateId> original; ///< For each state.
};

/// If that would take many more states, all messages stay in generation 0.
Generations withGenerations(const Graph& graph, Budget& budget);

} // namespace icm

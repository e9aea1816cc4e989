// Streett emptiness: where in a graph a run can stay for ever, be fair, and accept again and again.
//
// It splits the graph into strongly connected components, deletes from each what asks for a duty
// that nothing in it pays, and splits again. What is left whole is a *fair region*.
#pragma once

#include "methods/liveness/duties.h"
#include "methods/order/arc_graph.h"

namespace icm {

struct DuesGraph {
  const ArcGraph& graph;
  const std::vector<bool>& isAccepting;
  const Ledger& ledger;
  /// Entries of the ledger. That of a node is asked for only if it is on an accepting cycle.
  std::function<uint32_t(StateId)> entryOfNode;
  std::vector<uint32_t> entryOfKind;
};

/// Strongly connected. Its edges keep their kinds.
struct Region {
  ArcGraph graph;
  std::vector<StateId> nodes; ///< For each of its states, that of the whole graph. Ascending.
};

/// Each fair, accepting run ends up in one of them. They may overlap.
std::vector<Region> findFairRegions(const DuesGraph& whole, Budget& budget);

/// A fair loop in a fair region, through its accepting state `start`. It goes to the nearest edge
/// that pays a debt, until it has none. Its legs have the nodes of the whole graph.
std::vector<Leg> findFairLoop(const DuesGraph& whole, const Region& region, StateId start,
                              Budget& budget);

} // namespace icm

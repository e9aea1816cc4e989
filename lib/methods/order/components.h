// Strongly connected components, by Tarjan's algorithm without recursion, and paths in them.
#pragma once

#include "methods/order/arc_graph.h"

#include <functional>

namespace icm {

struct Components {
  std::vector<uint32_t> ofState;
  /// All states, by component. Every kept edge stays in its component or leads to a later one.
  std::vector<StateId> inOrder;
};

Components findComponents(const Graph& graph, const std::function<bool(const Edge&)>& keeps);
/// `keeps` is given an edge and its source.
Components findComponents(const LeanGraph& graph,
                          const std::function<bool(StateId, const LeanEdge&)>& keeps);
Components findComponents(const ArcGraph& graph,
                          const std::function<bool(StateId, const LeanEdge&)>& keeps);

/// The states along a shortest path of one kept edge or more from `start` to a target. Empty if
/// there is none.
std::vector<StateId> shortestPath(const Graph& graph, StateId start,
                                  const std::function<bool(const Edge&)>& keeps,
                                  const std::function<bool(StateId)>& isTarget);

} // namespace icm

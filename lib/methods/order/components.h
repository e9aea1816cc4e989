// Strongly connected components, by Tarjan's algorithm without recursion.
#pragma once

#include "methods/order/lean_graph.h"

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

} // namespace icm

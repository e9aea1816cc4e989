// Strongly connected components, by Tarjan's algorithm without recursion.
#pragma once

#include "ir/graph.h"

#include <functional>

namespace icm {

struct Components {
  std::vector<uint32_t> ofState;
  /// All states, by component. Every kept edge stays in its component or leads to a later one.
  std::vector<StateId> inOrder;
};

Components findComponents(const Graph& graph, const std::function<bool(const Edge&)>& keeps);

} // namespace icm

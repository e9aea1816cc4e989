#include "methods/order/components.h"

#include <algorithm>

namespace icm {
namespace {

template <class AnyGraph, class Keeps>
Components search(const AnyGraph& graph, const Keeps& keeps) {
  struct Visit {
    StateId state;
    uint32_t next;  ///< Among its edges.
    uint32_t depth; ///< Its place in `open`.
  };
  Components result{std::vector<uint32_t>(graph.stateCount(), NoId)};
  // For an open state, the lowest place in `open` that it is known to reach.
  std::vector<uint32_t> lowest(graph.stateCount(), NoId);
  std::vector<StateId> open;
  std::vector<Visit> path;
  const auto enter = [&](StateId state) {
    lowest[state] = open.size();
    path.push_back({state, 0, lowest[state]});
    open.push_back(state);
  };

  for (StateId root = 0; root < graph.stateCount(); ++root) {
    if (lowest[root] == NoId)
      enter(root);
    while (!path.empty()) {
      Visit& visit = path.back();
      const auto edges = graph.edgesFrom(visit.state);
      if (visit.next == edges.size()) {
        for (; lowest[visit.state] == visit.depth && open.size() > visit.depth; open.pop_back()) {
          result.ofState[open.back()] = visit.state;
          result.inOrder.push_back(open.back());
        }
        path.pop_back();
        continue;
      }
      const auto& edge = edges[visit.next];
      const bool isOpen = keeps(visit.state, edge) && result.ofState[edge.to] == NoId;
      if (isOpen && lowest[edge.to] == NoId) {
        enter(edge.to); // The edge is looked at again afterwards.
        continue;
      }
      if (isOpen)
        lowest[visit.state] = std::min(lowest[visit.state], lowest[edge.to]);
      ++visit.next;
    }
  }
  std::ranges::reverse(result.inOrder);
  return result;
}

} // namespace

Components findComponents(const Graph& graph, const std::function<bool(const Edge&)>& keeps) {
  return search(graph, [&](StateId, const Edge& edge) { return keeps(edge); });
}

Components findComponents(const LeanGraph& graph,
                          const std::function<bool(StateId, const LeanEdge&)>& keeps) {
  return search(graph, keeps);
}

Components findComponents(const ArcGraph& graph,
                          const std::function<bool(StateId, const LeanEdge&)>& keeps) {
  return search(graph, keeps);
}

std::vector<StateId> shortestPath(const Graph& graph, StateId start,
                                  const std::function<bool(const Edge&)>& keeps,
                                  const std::function<bool(StateId)>& isTarget) {
  std::vector<StateId> parent(graph.stateCount(), NoId);
  std::vector<StateId> order{start};
  for (size_t next = 0; next < order.size();)
    for (const Edge& edge : graph.edgesFrom(order[next++])) {
      if (!keeps(edge))
        continue;
      if (isTarget(edge.to)) {
        std::vector<StateId> path{edge.to};
        for (StateId state = edge.from; state != NoId; state = parent[state])
          path.push_back(state);
        std::ranges::reverse(path);
        return path;
      }
      if (edge.to != start && parent[edge.to] == NoId) {
        parent[edge.to] = edge.from;
        order.push_back(edge.to);
      }
    }
  return {};
}

} // namespace icm

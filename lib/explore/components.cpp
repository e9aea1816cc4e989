#include "explore/components.h"

#include <algorithm>

namespace icm {

Components findComponents(const Graph& graph, const std::function<bool(const Edge&)>& keeps) {
  struct Visit {
    StateId state;
    EdgeId next;
    uint32_t depth; ///< Its place in `open`.
  };
  Components result{std::vector<uint32_t>(graph.stateCount(), NoId)};
  // For an open state, the lowest place in `open` that it is known to reach.
  std::vector<uint32_t> lowest(graph.stateCount(), NoId);
  std::vector<StateId> open;
  std::vector<Visit> path;
  const auto enter = [&](StateId state) {
    lowest[state] = open.size();
    path.push_back({state, graph.firstEdge(state), lowest[state]});
    open.push_back(state);
  };

  for (StateId root = 0; root < graph.stateCount(); ++root) {
    if (lowest[root] == NoId)
      enter(root);
    while (!path.empty()) {
      Visit& visit = path.back();
      if (visit.next == graph.firstEdge(visit.state + 1)) {
        for (; lowest[visit.state] == visit.depth && open.size() > visit.depth; open.pop_back()) {
          result.ofState[open.back()] = visit.state;
          result.inOrder.push_back(open.back());
        }
        path.pop_back();
        continue;
      }
      const Edge& edge = graph.edge(visit.next);
      const bool isOpen = keeps(edge) && result.ofState[edge.to] == NoId;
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

} // namespace icm

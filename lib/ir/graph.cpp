#include "ir/graph.h"

#include <algorithm>
#include <numeric>
#include <set>

namespace icm {

Graph::Graph(uint32_t stateCount, StateId initial, std::vector<Edge> edges)
    : initial_(initial), firstEdge_(stateCount + 1) {
  for (const Edge& edge : edges)
    ++firstEdge_.at(edge.from + 1);
  std::partial_sum(firstEdge_.begin(), firstEdge_.end(), firstEdge_.begin());
  if (std::ranges::is_sorted(edges, {}, &Edge::from)) {
    edges_ = std::move(edges);
    return;
  }
  edges_.resize(edges.size());
  std::vector<EdgeId> next = firstEdge_;
  for (const Edge& edge : edges)
    edges_[next[edge.from]++] = edge;
}

std::vector<ChannelId> channelsOf(const Graph& graph) {
  std::set<ChannelId> used;
  for (const Edge& edge : graph.edges())
    if (edge.label.usesChannel())
      used.insert(edge.label.channel);
  return {used.begin(), used.end()};
}

std::vector<uint32_t> distancesTo(const Graph& graph, const std::vector<bool>& isTarget) {
  const Predecessors predecessors(graph);
  std::vector<uint32_t> distance(graph.stateCount(), NoId);
  std::vector<StateId> order;
  const auto visit = [&](StateId state, uint32_t steps) {
    if (distance[state] != NoId)
      return;
    distance[state] = steps;
    order.push_back(state);
  };
  for (StateId state = 0; state < graph.stateCount(); ++state)
    if (isTarget[state])
      visit(state, 0);
  for (size_t next = 0; next < order.size();) {
    const StateId state = order[next++];
    for (const StateId before : predecessors[state])
      visit(before, distance[state] + 1);
  }
  return distance;
}

std::vector<bool> statesReached(const Graph& graph, std::vector<StateId> starts,
                                const std::function<bool(const Edge&)>& keeps) {
  std::vector<bool> isReached(graph.stateCount());
  for (const StateId start : starts)
    isReached[start] = true;
  for (size_t next = 0; next < starts.size();)
    for (const Edge& edge : graph.edgesFrom(starts[next++]))
      if (!isReached[edge.to] && keeps(edge)) {
        isReached[edge.to] = true;
        starts.push_back(edge.to);
      }
  return isReached;
}

Graph reversed(const Graph& graph) {
  std::vector<Edge> edges;
  edges.reserve(graph.edges().size());
  for (const Edge& edge : graph.edges())
    edges.push_back({edge.to, edge.from, edge.label, graph.idOf(edge)});
  return {graph.stateCount(), graph.initial(), std::move(edges)};
}

} // namespace icm

#include "methods/order/lean_graph.h"

namespace icm {

LeanGraph::LeanGraph(const Graph& graph, const std::function<uint64_t(EdgeId)>& stepsOf)
    : LeanGraph() {
  initial_ = graph.initial();
  absl::flat_hash_map<std::tuple<Action, ChannelId, MessageId>, uint32_t> kinds;
  for (StateId state = 0; state < graph.stateCount(); ++state) {
    for (const Edge& edge : graph.edgesFrom(state)) {
      const Label& label = edge.label;
      const auto [entry, isNew] = kinds.try_emplace({label.action, label.channel, label.message});
      if (isNew)
        entry->second = addKind(label);
      addEdge({edge.to, entry->second}, stepsOf ? stepsOf(graph.idOf(edge)) : 1);
    }
    endState();
  }
}

uint32_t LeanGraph::addKind(const Label& label) {
  labels_.push_back(label);
  return labels_.size() - 1;
}

Graph LeanGraph::expand() const {
  std::vector<Edge> edges;
  edges.reserve(edgeCount());
  for (StateId state = 0; state < stateCount(); ++state)
    for (const LeanEdge& edge : edgesFrom(state))
      edges.push_back({state, edge.to, labelOf(edge)});
  return {stateCount(), initial_, std::move(edges)};
}

} // namespace icm

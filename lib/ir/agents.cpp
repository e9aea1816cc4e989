#include "ir/agents.h"

namespace icm {

uint32_t Agents::intern(const Agent& agent) {
  const auto [entry, isNew] =
      ids_.try_emplace({agent.mover, agent.branches, agent.holdsRun}, all_.size());
  if (isNew)
    all_.push_back(agent);
  return entry->second;
}

Agents assignAgents(Graph& graph) {
  Agents agents;
  std::vector<Edge> edges = graph.edges();
  for (Edge& edge : edges) {
    const uint32_t number = edge.label.fairBranch();
    edge.origin = agents.intern({0, FairBranches(number != 0 ? 1 : 0, {0, number})});
  }
  graph = Graph(graph.stateCount(), graph.initial(), std::move(edges));
  return agents;
}

} // namespace icm

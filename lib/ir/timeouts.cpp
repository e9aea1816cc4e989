#include "ir/timeouts.h"

#include <algorithm>

namespace icm {
namespace {

bool isTimeout(const Edge& edge) {
  return edge.label.action == Action::Timeout;
}

} // namespace

bool hasTimeouts(const Graph& graph) {
  return std::ranges::any_of(graph.edges(), isTimeout);
}

bool hasTimeouts(const Network& network) {
  return std::ranges::any_of(graphsOf(network), [](const Graph* graph) {
    return std::ranges::count(graph->edges(), Label{Action::Timeout}, &Edge::label) > 0;
  });
}

bool preventsTimeout(const Label& label, std::span<const Queue> queues, const Rules& rules) {
  return label.action != Action::Timeout &&
         (rules.neverBlocks(label) || needsNoFault(label, queues, rules));
}

std::vector<EdgeId> settleTimeouts(Graph& graph, const Rules& rules) {
  std::vector<EdgeId> kept;
  std::vector<Edge> edges;
  for (StateId state = 0; state < graph.stateCount(); ++state) {
    const std::span<const Edge> own = graph.edgesFrom(state);
    const bool isNever =
        std::ranges::any_of(own, [&](const Edge& edge) { return rules.neverBlocks(edge.label); });
    const bool isAlways = std::ranges::all_of(own, isTimeout);
    for (const Edge& edge : own)
      if (!isNever || !isTimeout(edge)) {
        kept.push_back(graph.idOf(edge));
        edges.push_back({edge.from, edge.to, isAlways ? Label{} : edge.label, edge.origin});
      }
  }
  graph = Graph(graph.stateCount(), graph.initial(), std::move(edges));
  return kept;
}

} // namespace icm

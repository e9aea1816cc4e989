#include "passes/quotient.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>

namespace icm {

Quotient quotient(const Automaton& automaton, const std::vector<StateId>& representative) {
  const Graph& graph = automaton.graph;
  Quotient result{{}, std::vector<StateId>(graph.stateCount(), NoId)};
  std::vector<StateId>& imageOf = result.imageOf;
  std::vector<StateId> kept;
  const auto keep = [&](StateId state) {
    StateId& image = imageOf[representative[state]];
    if (image == NoId) {
      image = kept.size();
      kept.push_back(representative[state]);
    }
    return image;
  };

  std::vector<Edge> edges;
  absl::flat_hash_set<std::tuple<Action, ChannelId, MessageId, StateId>> distinct;
  for (StateId from = keep(graph.initial()); from < kept.size(); ++from) {
    distinct.clear();
    for (const Edge& edge : graph.edgesFrom(kept[from])) {
      const StateId to = keep(edge.to);
      if (distinct.emplace(edge.label.action, edge.label.channel, edge.label.message, to).second)
        edges.push_back({from, to, edge.label, edge.origin});
    }
    if (!automaton.stateNames.empty())
      result.automaton.stateNames.push_back(automaton.stateNames[kept[from]]);
  }
  result.automaton.graph = Graph(kept.size(), 0, std::move(edges));

  for (const Mark& mark : automaton.marks) {
    Mark& image = result.automaton.marks.emplace_back(Mark{mark.name});
    for (const StateId state : mark.states)
      if (imageOf[state] != NoId)
        image.states.push_back(imageOf[state]);
    std::ranges::sort(image.states);
  }
  for (StateId state = 0; state < graph.stateCount(); ++state)
    imageOf[state] = imageOf[representative[state]];
  return result;
}

} // namespace icm

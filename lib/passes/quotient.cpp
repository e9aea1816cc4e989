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
  edges.reserve(graph.edges().size());
  absl::flat_hash_set<std::tuple<Action, ChannelId, MessageId, StateId>> distinct;
  for (StateId from = keep(graph.initial()); from < kept.size(); ++from) {
    if (from + (2 * LookAhead) < kept.size()) {
      __builtin_prefetch(graph.edgesFrom(kept[from + (2 * LookAhead)]).data());
      for (const Edge& edge : graph.edgesFrom(kept[from + LookAhead])) {
        __builtin_prefetch(&representative[edge.to]);
        __builtin_prefetch(&imageOf[edge.to]);
      }
    }
    distinct.clear();
    for (const Edge& edge : graph.edgesFrom(kept[from])) {
      const StateId to = keep(edge.to);
      if (distinct.emplace(edge.label.action, edge.label.channel, edge.label.message, to).second)
        edges.push_back({from, to, edge.label, edge.origin});
    }
  }
  if (const std::vector<std::string>& names = automaton.stateNames; !names.empty()) {
    result.automaton.stateNames.reserve(kept.size());
    for (size_t image = 0; image < kept.size(); ++image) {
      __builtin_prefetch(&names[kept[std::min(image + LookAhead, kept.size() - 1)]]);
      result.automaton.stateNames.push_back(names[kept[image]]);
    }
  }
  if (edges.size() < edges.capacity() / 2)
    edges.shrink_to_fit();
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

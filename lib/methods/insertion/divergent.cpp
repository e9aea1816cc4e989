#include "methods/insertion/divergent.h"

#include "methods/order/components.h"
#include "support/text.h"

#include <algorithm>
#include <ostream>
#include <set>

namespace icm {
namespace {

std::vector<IdealProduct> preImage(std::span<const Edge> edges, const DivergentSet& set,
                                   Budget& budget) {
  MaximalProducts maximal(budget);
  for (const Edge& edge : edges) {
    budget.tick(set[edge.to].size());
    for (IdealProduct product : set[edge.to])
      if (!edge.label.usesChannel() || product[edge.label.channel].stepBack(edge.label))
        maximal.add(std::move(product));
  }
  return std::move(maximal).take();
}

} // namespace

DivergentSet findDivergentSet(const Machine& machine, Budget& budget) {
  const Graph& graph = machine.control.graph;
  const Vocabulary& vocabulary = machine.vocabulary;
  budget.reserve(sizeof(Ideal) * graph.stateCount() * vocabulary.channels.size());
  const IdealProduct everything(vocabulary.channels.size(), Ideal(vocabulary.alphabet.size()));
  DivergentSet set(graph.stateCount(), {everything});

  // Later states first, so that a change has run its course before those above it are looked at.
  const std::vector<StateId> order =
      findComponents(graph, [](const Edge&) { return true; }).inOrder;
  std::vector<uint32_t> rank(order.size());
  std::set<uint32_t, std::greater<>> pending;
  for (uint32_t index = 0; index < order.size(); ++index)
    pending.insert(rank[order[index]] = index);
  const Predecessors predecessors(graph);
  while (!pending.empty()) {
    const StateId state = order[pending.extract(pending.begin()).value()];
    budget.countSteps(1);
    std::vector<IdealProduct> now = preImage(graph.edgesFrom(state), set, budget);
    if (now == set[state])
      continue;
    set[state] = std::move(now);
    for (const StateId before : predecessors[state])
      pending.insert(rank[before]);
  }
  return set;
}

void printDivergentSet(std::ostream& out, const Machine& machine, const DivergentSet& set) {
  const Vocabulary& vocabulary = machine.vocabulary;
  for (StateId state = 0; state < set.size(); ++state) {
    const std::string heading = machine.control.stateName(state) + ": ";
    if (set[state].empty())
      out << printable(heading) << "none\n";
    for (const IdealProduct& product : set[state]) {
      std::string line = product.empty() ? heading + "all" : heading;
      for (ChannelId channel = 0; channel < product.size(); ++channel)
        line += (channel > 0 ? "; " : "") + vocabulary.channels[channel].name + " = " +
                product[channel].spell(vocabulary.alphabet);
      out << printable(line) << '\n';
    }
  }
}

Machine startedFrom(const Machine& machine, StateId state, const Contents& contents) {
  const Graph& graph = machine.control.graph;
  std::vector<Edge> edges = graph.edges();
  StateId last = graph.stateCount();
  for (ChannelId channel = 0; channel < contents.size(); ++channel)
    for (const MessageId message : contents[channel]) {
      edges.push_back({last, last + 1, {Action::Write, channel, message}});
      ++last;
    }
  edges.push_back({last, state});
  return {machine.vocabulary, {Graph(last + 1, graph.stateCount(), std::move(edges))}};
}

} // namespace icm

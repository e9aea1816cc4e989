#include "passes/contract.h"

#include "passes/quotient.h"

namespace icm {

std::vector<StateId> contract(Machine& machine) {
  const Graph& graph = machine.control.graph;
  const MarkSets marks(machine.control);
  const auto next = [&](StateId state) {
    const std::span<const Edge> edges = graph.edgesFrom(state);
    const bool isSilent = edges.size() == 1 && edges[0].label.action == Action::Skip &&
                          marks.ofState[edges[0].to] == marks.ofState[state];
    return isSilent ? edges[0].to : state;
  };

  std::vector<StateId> representative(graph.stateCount(), NoId);
  std::vector<StateId> chain;
  for (StateId start = 0; start < graph.stateCount(); ++start) {
    // A chain ends at a state of an earlier chain, or at one of its own, which stands for itself.
    StateId state = start;
    for (; representative[state] == NoId; state = next(state)) {
      representative[state] = state;
      chain.push_back(state);
    }
    const StateId end = representative[state];
    for (const StateId member : chain)
      representative[member] = end;
    chain.clear();
  }
  auto [automaton, imageOf] = quotient(machine.control, representative);
  machine.control = std::move(automaton);
  return imageOf;
}

} // namespace icm

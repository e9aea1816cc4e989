#include "methods/liveness/response.h"

#include "methods/order/stuck.h"

#include <algorithm>

namespace icm {

Response::Response(const Property& property, const Automaton& control, const Graph& graph,
                   const Rules& rules)
    : asks(graph.stateCount(), true) {
  if (property.question == Question::LeadsTo)
    asks = control.statesWhere(property.formulas[0]);
  if (property.question != Question::Terminates) {
    answers = control.statesWhere(property.formulas.back());
    return;
  }
  // Losses go on while there is no step, so a test of a lossy channel passes in the end.
  const auto passesInTheEnd = [&](const Edge& edge) {
    return edge.label.isTest() && rules.faults[edge.label.channel] == Faults::Lossy;
  };
  for (StateId state = 0; state < graph.stateCount(); ++state)
    answers.push_back(blockagesOf(graph.edgesFrom(state), rules) &&
                      std::ranges::none_of(graph.edgesFrom(state), passesInTheEnd));
}

std::vector<bool> Response::waitingStates(const Graph& graph) const {
  std::vector<StateId> starts;
  for (StateId state = 0; state < graph.stateCount(); ++state)
    if (waitsIn(state, false))
      starts.push_back(state);
  return statesReached(graph, std::move(starts),
                       [&](const Edge& edge) { return !answers[edge.to]; });
}

} // namespace icm

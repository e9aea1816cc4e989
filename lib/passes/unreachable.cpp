#include "passes/unreachable.h"

#include "passes/quotient.h"

#include <numeric>

namespace icm {
namespace {

Quotient reachablePart(const Automaton& automaton) {
  std::vector<StateId> identity(automaton.graph.stateCount());
  std::iota(identity.begin(), identity.end(), 0);
  return quotient(automaton, identity);
}

} // namespace

void removeUnreachable(Machine& machine) {
  machine.control = reachablePart(machine.control).automaton;
}

void removeUnreachable(Network& network) {
  for (Component& component : network.components) {
    auto [automaton, imageOf] = reachablePart(component.automaton);
    Component kept = plainComponent(component.name, std::move(automaton));
    for (StateId state = 0; state < imageOf.size(); ++state)
      if (imageOf[state] != NoId) {
        kept.openChoices[imageOf[state]] = component.openChoices[state];
        kept.isFinal[imageOf[state]] = component.isFinal[state];
      }
    component = std::move(kept);
  }
}

} // namespace icm

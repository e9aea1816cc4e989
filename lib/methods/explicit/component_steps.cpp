#include "methods/explicit/component_steps.h"

namespace icm {

ComponentSteps::ComponentSteps(const Network& network, NetworkMoves& moves)
    : moves_(moves), latest_(network.components.size()) {
  for (const Component& component : network.components)
    known_.emplace_back(component.automaton.graph.stateCount());
}

const ComponentSteps::List& ComponentSteps::of(const Tuple& tuple, ComponentId id) {
  std::unique_ptr<List>& known = known_[id][tuple[id]];
  if (known && !moves_.isHeld(tuple, id))
    return *known;
  List& list = latest_[id];
  list.steps.clear();
  list.partners.clear();
  bool isLocal = true;
  const auto add = [&](const Label& label, Location origin, const Tuple& target) {
    NetworkStep& step = list.steps.emplace_back(NetworkStep{label, origin, target[id], target});
    step.target[id] = tuple[id];
    if (step.target == tuple)
      step.target.clear();
    else
      step.target[id] = target[id];
    isLocal = isLocal && step.target.empty();
  };
  const bool isAlone = moves_.forEachStepOf(tuple, id, add, &list.partners);
  if (!isAlone || !isLocal)
    return list;
  known = std::make_unique<List>(list);
  return *known;
}

} // namespace icm

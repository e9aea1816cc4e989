#include "methods/order/goal.h"

#include <algorithm>

namespace icm {

Goal deadlocksOf(const Graph& graph, const Rules& rules, const std::vector<bool>& isFinished) {
  Goal goal{std::vector<bool>(graph.stateCount())};
  for (StateId state = 0; state < graph.stateCount(); ++state) {
    std::optional<std::vector<Blockage>> blockages = blockagesOf(graph.edgesFrom(state), rules);
    if (isFinished[state] || !blockages)
      continue;
    goal.states[state] = true;
    if (!blockages->empty())
      goal.blockages.emplace(state, std::move(*blockages));
  }
  return goal;
}

Goal relaxedForLoss(Goal goal, const Rules& rules) {
  for (auto& [state, blockages] : goal.blockages)
    std::erase_if(blockages, [&](const Blockage& blockage) {
      return blockage.mustBeFull || rules.faults[blockage.channel] == Faults::Insertion;
    });
  return goal;
}

} // namespace icm

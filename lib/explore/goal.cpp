#include "explore/goal.h"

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

std::optional<Node> findGoal(Space& space, const Rules& rules, const Goal& goal) {
  Contents contents;
  Contents tails;
  const auto blocks = [&](const Blockage& blockage) {
    const Word content = contents[blockage.channel];
    return tails[blockage.channel].empty() ? blockage.lossesToBlock(content, rules).has_value()
                                           : blockage.mayBlockBehind(content, rules);
  };
  const auto isGoal = [&](Node node) {
    const StateId state = space.stateOf(node);
    if (!goal.states[state])
      return false;
    const auto blockages = goal.blockages.find(state);
    if (blockages == goal.blockages.end())
      return true;
    space.read(node, contents, &tails);
    return std::ranges::all_of(blockages->second, blocks);
  };
  for (Node node = 0, tested = 0; node < space.size(); space.movesFrom(node++))
    for (; tested < space.size(); ++tested)
      if (isGoal(tested))
        return tested;
  return std::nullopt;
}

} // namespace icm

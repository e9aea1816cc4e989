#include "methods/abstraction/goal_search.h"

#include <algorithm>

namespace icm {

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

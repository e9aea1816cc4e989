#include "methods/insertion/run_length.h"

#include "methods/abstraction/space.h"

#include <algorithm>

namespace icm {

RunBound boundRunLength(const Machine& machine) {
  const Graph& graph = machine.control.graph;
  const uint64_t letters = machine.vocabulary.alphabet.size();
  const uint64_t channels = machine.vocabulary.channels.size();
  uint64_t states = graph.stateCount();
  for (const Edge& edge : graph.edges())
    if (edge.label.action == Action::Empty && letters > 1)
      states += letters - 1;

  const Magnitude setsOfTests = Magnitude::power(2, letters * channels);
  std::vector<RunBound::Stage> stages;
  Magnitude classes = states;
  Magnitude rarity = 1;
  while (stages.size() < channels) {
    const Magnitude gap = (classes + 1) * rarity;
    const Magnitude length = gap * ((setsOfTests * 8) + 4);
    rarity = gap * setsOfTests * 8;
    classes = classes * Magnitude::power(letters + 1, length);
    stages.push_back({length, classes, rarity});
  }
  return {states, std::move(stages), classes * rarity};
}

// A dominant step can be followed by every run that can follow another, so by the longest.
uint64_t findLongestRun(const Graph& graph, const Rules& rules, Budget& budget) {
  Space space(graph, rules, {}, budget);
  std::vector<uint32_t> longest{NoId};
  // A node is met first to put its successors on the stack, and again when they are all known.
  for (std::vector<Node> stack{0}; !stack.empty();) {
    const Node node = stack.back();
    const size_t height = stack.size();
    uint32_t steps = 0;
    if (longest[node] != NoId) {
      stack.pop_back();
      continue;
    }
    for (const Space::Move& move : space.movesFrom(node)) {
      longest.resize(space.size(), NoId);
      if (longest[move.to] == NoId)
        stack.push_back(move.to);
      else
        steps = std::max(steps, longest[move.to] + 1);
    }
    if (stack.size() == height)
      longest[node] = steps;
  }
  return longest[0];
}

} // namespace icm

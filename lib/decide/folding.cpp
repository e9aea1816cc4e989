#include "decide/folding.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

/// A fold can be huge although a short run exists, so the search gets a small share of the work.
constexpr uint64_t FoldStepsPerSearchStep = 200;

bool canFold(const Thresholds& thresholds) {
  return std::ranges::any_of(thresholds.channels, [](const ChannelFacts& channel) {
    return channel.capacity.has_value();
  });
}

Coloured afterFold(const Coloured& machine, std::unique_ptr<Fold> fold) {
  std::vector<uint32_t> colours(machine.colours.empty() ? 0 : fold->result().stateCount());
  for (StateId node = 0; node < colours.size(); ++node)
    colours[node] = machine.colours[fold->sourceOf(node)];
  return {std::make_shared<View>(machine.view, std::move(fold)), std::move(colours)};
}

} // namespace

std::vector<bool> Coloured::countingStates() const {
  std::vector<bool> counts(colours.size());
  for (StateId state = 0; state < colours.size(); ++state)
    counts[state] = colours[state] != Passing;
  return counts;
}

Finding foldAndSearch(Inquiry& inquiry, Coloured machine,
                      const std::function<Finding(const Coloured&, const Thresholds&)>& search) {
  Budget& budget = inquiry.budget;
  const auto isVisible = [&colours = machine.colours](const Edge& edge) {
    return !colours.empty() &&
           (colours[edge.from] != colours[edge.to] || colours[edge.from] == Coloured::Arrived);
  };
  for (unsigned number = 1;; ++number) {
    const Graph& graph = machine.view->graph();
    budget.beginStage("thresholds");
    const Thresholds thresholds = findThresholds(graph, budget, machine.countingStates());
    // The first fold pays even with no channel to fold: it takes out the silent stretches.
    if (number > 1 && !canFold(thresholds)) {
      budget.beginStage("the search");
      return search(machine, thresholds);
    }
    budget.beginStage(fmt::format("fold {}", number));
    auto fold = std::make_unique<Fold>(graph, thresholds, isVisible, inquiry.engines, budget);
    Finding probe;
    if (!fold->build([&](uint64_t work) {
          budget.within(work / FoldStepsPerSearchStep,
                        [&] { probe = search(machine, thresholds); });
          return probe.kind != Finding::Kind::Open;
        }))
      return probe;
    machine = afterFold(machine, std::move(fold));
  }
}

} // namespace icm

#include "decide/folding.h"

#include <fmt/core.h>

namespace icm {
namespace {

/// A fold can be huge although a short run exists, so the search gets a small share of the work.
constexpr uint64_t FoldStepsPerSearchStep = 200;

/// It has its own copy, since a witness is replayed after the search has returned.
IsVisible visibilityOf(const std::vector<uint32_t>& colours) {
  if (colours.empty())
    return {};
  return [colours](StateId from, StateId to) {
    return colours[from] != colours[to] || colours[from] == Coloured::Arrived;
  };
}

Coloured afterFold(const Coloured& machine, std::unique_ptr<Fold> fold) {
  std::vector<uint32_t> colours(machine.colours.empty() ? 0 : fold->result().stateCount());
  for (StateId node = 0; node < colours.size(); ++node)
    colours[node] = machine.colours[fold->nodes().stateOf(node)];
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
  for (unsigned number = 1;; ++number) {
    const LeanGraph& graph = machine.view->lean();
    budget.beginStage("thresholds");
    Thresholds thresholds = findThresholds(graph, budget, machine.countingStates());
    // With no channel to fold, the first fold still takes out the silent stretches. And a machine
    // that cannot run forever folds to nothing, which spares the search a copy of it.
    const bool isHopeless = !thresholds.mayDiverge[graph.initial()] && graph.edgeCount() > 0;
    if (number > 1 && !thresholds.canFold() && !isHopeless) {
      budget.beginStage("the search");
      return search(machine, thresholds);
    }
    budget.beginStage(fmt::format("fold {}", number));
    auto fold = std::make_unique<Fold>(graph, std::move(thresholds), visibilityOf(machine.colours),
                                       inquiry.engines, budget);
    Finding probe;
    if (!fold->build([&](uint64_t work) {
          budget.within(work / FoldStepsPerSearchStep,
                        [&] { probe = search(machine, fold->plan().thresholds); });
          return probe.kind != Finding::Kind::Open;
        }))
      return probe;
    machine = afterFold(machine, std::move(fold));
  }
}

} // namespace icm

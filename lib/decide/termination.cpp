#include "decide/termination.h"

#include "decide/pumping.h"
#include "decide/unfold.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

/// A fold can be huge although a short loop exists, so the search gets a small share of the work.
constexpr uint64_t FoldStepsPerSearchStep = 400;
/// A witness up to this long is replayed and shortened, which may bring it within the user's limit.
constexpr uint64_t LongestShortened = 1'000'000;

bool canFold(const Thresholds& thresholds) {
  return std::ranges::any_of(thresholds.channels, [](const ChannelFacts& channel) {
    return channel.capacity.has_value();
  });
}

/// A lasso of the machine after all `folds`, if there is an infinite run.
std::optional<Lasso> findLasso(const Graph& original, std::vector<std::unique_ptr<Fold>>& folds,
                               EngineContext& engines, Budget& budget) {
  for (const Graph* graph = &original;; graph = &folds.back()->result()) {
    budget.beginStage("thresholds");
    const Thresholds thresholds = findThresholds(*graph, budget);
    // The first fold pays even with no channel to fold: it takes out the silent stretches.
    if (!folds.empty() && !canFold(thresholds)) {
      budget.beginStage("the search");
      return searchForLasso(*graph, thresholds, budget).lasso;
    }
    budget.beginStage(fmt::format("fold {}", folds.size() + 1));
    auto fold = std::make_unique<Fold>(*graph, thresholds, engines, budget);
    SearchResult probe;
    if (!fold->build([&](uint64_t work) {
          probe = searchForLasso(*graph, thresholds, budget, work / FoldStepsPerSearchStep);
          return probe.isConclusive;
        }))
      return probe.lasso;
    folds.push_back(std::move(fold));
  }
}

std::string describeSteps(uint64_t steps) {
  return steps == std::numeric_limits<uint64_t>::max() ? "at least 2^64 - 1 steps"
                                                       : counted(steps, "step");
}

} // namespace

void decideTermination(const Machine& machine, uint64_t maxWitnessSteps, EngineContext& engines,
                       Budget& budget, Result& result) {
  std::vector<std::unique_ptr<Fold>> folds;
  const std::optional<Lasso> lasso = findLasso(machine.control.graph, folds, engines, budget);
  if (!lasso) {
    result.verdict = Verdict::Holds;
    result.reason = "every run is finite, whatever is inserted";
    return;
  }
  result.verdict = Verdict::Fails;
  result.reason = "a run reaches a loop that repeats forever";
  budget.beginStage("the rebuilding of its steps");
  Witness witness = unfold(*lasso, folds, std::max(maxWitnessSteps, LongestShortened));
  if (witness.isWhole()) {
    shortenPrefix(machine, witness, budget);
    if (!pumps(machine, witness.prefix.edges, witness.loop.edges, budget))
      throw std::logic_error("a witness does not replay");
  }
  witness.isListed = witness.steps() <= maxWitnessSteps;
  if (!witness.isListed)
    for (Segment* segment : {&witness.prefix, &witness.loop})
      segment->edges.resize(std::min(segment->steps, PreviewSteps));
  result.reason =
      fmt::format("after {}, a loop of {} repeats forever", describeSteps(witness.prefix.steps),
                  describeSteps(witness.loop.steps));
  result.witness = std::move(witness);
}

} // namespace icm

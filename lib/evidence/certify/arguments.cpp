#include "evidence/certify/arguments.h"

#include "decide/portfolio.h"
#include "evidence/certify/listing.h"
#include "evidence/certify/regular.h"
#include "evidence/certify/run_text.h"
#include "methods/abstraction/pumping_search.h"
#include "methods/counting/accepting_cycles.h"
#include "methods/insertion/minimal_search.h"

#include <algorithm>

namespace icm {
namespace {

using Argument = std::optional<std::string>;

constexpr uint64_t FirstTurn = uint64_t{1} << 15;
/// A fold starts afresh at each turn, and most are worth waiting for.
constexpr uint64_t FirstTurnOfFold = uint64_t{1} << 26;
constexpr uint64_t WorkOfLookForGrowth = uint64_t{1} << 17;
constexpr uint64_t FoldStepsPerSearchStep = 64;
/// The unminimised machine needs more work than the one that was decided.
constexpr double MoreWork = 4;

Draft prepared(proof::Problem problem) {
  Draft draft(std::move(problem));
  draft.removeHopelessStates();
  draft.keepBlockingChannels();
  return draft;
}

bool hasOnly(Faults kind, const Draft& draft) {
  return draft.problem().rules.areAllUnbounded(kind, draft.usefulGraph());
}

/// Whether a run that stays for ever in a component with a sought state is itself sought.
bool onlyAsksToStay(const Draft& draft) {
  const Graph graph = draft.usefulGraph();
  const std::vector<bool>& isSought = draft.problem().isSought;
  return acceptsEveryCycle(graph, isSought, statesOnAcceptingCycles(graph, isSought));
}

/// Whether it has finitely many configurations, given that it has no sought run. Over lossy
/// channels, infinitely many would make an infinite run.
bool isSureToBeFinite(const Draft& draft) {
  const proof::Problem& problem = draft.problem();
  return problem.rules.isBounded || (!problem.seeksDeadlock && hasOnly(Faults::Lossy, draft) &&
                                     acceptsEveryCycle(draft.usefulGraph(), problem.isSought));
}

/// Whether a short search shows that a listing would never end.
bool isSeenToGrow(const Draft& draft, Budget& budget) {
  const Rules& rules = draft.problem().rules;
  std::optional<ChannelId> growing;
  if (!rules.isBounded)
    budget.within(WorkOfLookForGrowth, [&] {
      growing = findGrowingChannel(draft.usefulGraph(), rules, Branching::Dominant, budget);
    });
  return growing && rules.faults[*growing] != Faults::Insertion;
}

/// A channel that is never written, or never tested, stays empty in a fold.
std::vector<proof::Bound> boundsOf(const Graph& graph, const Thresholds& thresholds) {
  std::vector<proof::Bound> bounds;
  for (const ChannelId channel : channelsOf(graph)) {
    const uint32_t index = thresholds.channelOf(Label{Action::Empty, channel});
    if (const auto capacity = index == NoId ? 0 : thresholds.channels[index].capacity)
      bounds.push_back({channel, *capacity});
  }
  return bounds;
}

Argument conclude(const Draft& draft, const Graph& useful, const Thresholds& thresholds,
                  bool claimsRun, Budget& budget) {
  const proof::Problem& problem = draft.problem();
  if (!claimsRun) {
    const Argument listing = listConfigurations(problem, &thresholds, budget);
    return listing ? Argument(draft.endedBy(*listing)) : std::nullopt;
  }
  const std::optional<Lasso> lasso =
      searchForPersistentLasso(useful, thresholds, problem.isSought, budget);
  return lasso ? Argument(draft.endedBy(writeRun(problem.graph, problem.isDead, useful, *lasso)))
               : std::nullopt;
}

/// As decide/folding.h.
Argument byFolding(Draft draft, bool claimsRun, Budget& budget) {
  for (bool isFirst = true;; isFirst = false) {
    const proof::Problem& problem = draft.problem();
    const Thresholds thresholds =
        findThresholds(LeanGraph(draft.usefulGraph()), budget, problem.isSought,
                       [&](const Inference& inference) { draft.infer(inference); });
    const Graph useful = draft.usefulGraph();
    if (problem.isDead[useful.initial()] || (!isFirst && !thresholds.canFold()))
      return conclude(draft, useful, thresholds, claimsRun, budget);
    const std::vector<proof::Bound> bounds = boundsOf(useful, thresholds);
    Argument early;
    for (uint64_t turn = FirstTurnOfFold; !budget.within(turn, [&] { draft.fold(bounds, budget); });
         turn *= 4)
      if (budget.within(turn / FoldStepsPerSearchStep,
                        [&] { early = conclude(draft, useful, thresholds, claimsRun, budget); }))
        return early;
  }
}

struct Attempt {
  double lastTurn;
  std::function<Argument()> run;
};

/// Gives each four times the work of its last turn, until one succeeds.
Argument byTurns(std::vector<Attempt> attempts, Budget& budget) {
  bool wasTooLarge = false;
  for (uint64_t turn = FirstTurn; !attempts.empty(); turn *= 4) {
    for (Attempt& attempt : attempts) {
      Argument argument;
      try {
        const bool isAlone = attempts.size() == 1;
        if (budget.within(isAlone ? static_cast<uint64_t>(attempt.lastTurn) : turn,
                          [&] { argument = attempt.run(); }) ||
            isAlone)
          attempt.lastTurn = 0;
      } catch (const TooLarge&) {
        wasTooLarge = true;
        attempt.lastTurn = 0;
      }
      if (argument)
        return argument;
    }
    std::erase_if(attempts, [&](const Attempt& attempt) {
      return attempt.lastTurn <= static_cast<double>(turn);
    });
  }
  if (wasTooLarge)
    throw TooLarge();
  return std::nullopt;
}

} // namespace

Argument argueForNoRun(proof::Problem problem, double effort, Budget& budget) {
  const Draft draft = prepared(std::move(problem));
  const proof::Problem& own = draft.problem();
  const bool canFold = !own.seeksDeadlock && onlyAsksToStay(draft);
  if (canFold && hasOnly(Faults::Insertion, draft))
    return byFolding(draft, false, budget);

  const double brief = longestTurn(Allowance::Brief, MoreWork * effort);
  const double endless = longestTurn(Allowance::Complete, effort);
  const double whileFinite = longestTurn(Allowance::WhileFinite, MoreWork * effort);
  SafetyTask task(draft, budget);
  Draft withoutInsertions = draft;
  withoutInsertions.keepBlockingChannels(
      [&](ChannelId channel) { return own.rules.faults[channel] != Faults::Insertion; });
  SafetyTask lossy(std::move(withoutInsertions), budget);
  const auto byListing = [&] {
    const Argument listing = listConfigurations(own, nullptr, budget);
    return listing ? Argument(draft.endedBy(*listing)) : std::nullopt;
  };
  const double unlessGrowing =
      isSeenToGrow(draft, budget) ? longestTurn(Allowance::Brief, effort) : whileFinite;
  std::vector<Attempt> attempts{
      {isSureToBeFinite(draft) ? endless : unlessGrowing, byListing},
      {brief, [&] { return task.byWidening(Direction::Forwards); }},
      {hasOnly(Faults::Lossy, draft) ? endless : brief, [&] { return lossy.byCovering(); }},
      {brief, [&] { return task.byAbstraction(); }},
      {brief, [&] { return task.byWidening(Direction::Backwards); }}};
  if (canFold)
    attempts.push_back({whileFinite, [&] {
                          Draft relaxed = draft;
                          relaxed.relax();
                          return byFolding(std::move(relaxed), false, budget);
                        }});
  return byTurns(std::move(attempts), budget);
}

Argument argueForRun(proof::Problem problem, Budget& budget) {
  Draft draft = prepared(std::move(problem));
  const bool canFold = draft.problem().isExact && !draft.problem().seeksDeadlock &&
                       hasOnly(Faults::Insertion, draft) && onlyAsksToStay(draft);
  return canFold ? byFolding(std::move(draft), true, budget) : std::nullopt;
}

} // namespace icm

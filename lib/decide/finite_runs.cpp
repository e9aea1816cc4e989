#include "decide/finite_runs.h"

#include "decide/explicit_methods.h"
#include "decide/folding.h"
#include "decide/relax.h"
#include "decide/timeouts.h"
#include "ir/timeouts.h"
#include "methods/abstraction/goal_search.h"
#include "methods/counting/linear_invariants.h"
#include "methods/insertion/minimal_search.h"
#include "methods/lossy/backward_coverability.h"
#include "methods/regular/invariant.h"

#include <algorithm>

namespace icm {
namespace {

Finding findingOf(const ViewPtr& view, std::optional<Path> path, const char* whyNot) {
  return path ? Finding::found(view, {segmentOf(std::move(*path))}) : Finding::none(whyNot);
}

/// Each goal state gets a loop in place of its edges. A run to it is then an infinite run, and so
/// thresholds and folds keep it.
Finding decideUnderInsertion(Inquiry& inquiry, const ViewPtr& view,
                             const std::vector<bool>& isGoal) {
  std::vector<uint32_t> colours(isGoal.size(), Coloured::Passing);
  std::vector<Edge> loops;
  for (StateId state = 0; state < isGoal.size(); ++state)
    if (isGoal[state]) {
      colours[state] = Coloured::Arrived;
      loops.push_back({state, state});
    }
  const auto untilGoal = [&](const Edge& edge) {
    return isGoal[edge.from] ? std::nullopt : std::optional(edge.label);
  };
  const auto search = [&](const Coloured& machine, const Thresholds& thresholds) {
    View& folded = *machine.view;
    return findingOf(machine.view,
                     searchForGoal(
                         folded.graph(), thresholds, machine.countingStates(),
                         [&](EdgeId edge) { return folded.stepsOf(edge); }, inquiry.budget),
                     ", whatever is inserted");
  };
  return foldAndSearch(inquiry, {rewritten(view, untilGoal, std::move(loops)), std::move(colours)},
                       search);
}

Finding decideUnderLoss(Inquiry& inquiry, const ViewPtr& view, const Goal& goal) {
  return findingOf(
      view, backwardCoverability(view->graph(), inquiry.rules.faults.size(), goal, inquiry.budget),
      ", whatever is lost");
}

Method regularInvariant(Inquiry& inquiry, const Graph& graph, const Goal& goal,
                        Direction direction) {
  const auto search = std::make_shared<std::optional<InvariantSearch>>();
  const auto run = [=, &inquiry, &graph, &goal] {
    if (!*search)
      search->emplace(graph, inquiry.rules, goal, direction, inquiry.budget);
    return (*search)->run() ? Finding::none(": a regular invariant of the channels rules it out")
                            : Finding::open("too coarse");
  };
  return {direction == Direction::Forwards ? "regular invariants from the start"
                                           : "regular invariants from the goal",
          Allowance::Brief, run};
}

Method linearInvariant(Inquiry& inquiry, const Graph& graph, const Goal& goal) {
  return {"linear invariants", Allowance::Brief, [&] {
            WrittenGraph written(graph, &inquiry.rules, &goal, inquiry.budget);
            return LinearInvariants(written, inquiry.rules, inquiry.budget).rulesOutGoal()
                       ? Finding::none(std::string(ByLinearInvariant))
                       : Finding::open("too coarse");
          }};
}

/// Every edge of `view` leads to a goal state.
Finding findRun(Inquiry& inquiry, const ViewPtr& view, const Goal& goal,
                const std::function<Method()>& search) {
  if (std::ranges::count(goal.states, true) == 0)
    return Finding::none(": the compiled machine has no state for it");
  const Rules& rules = inquiry.rules;
  const Graph& graph = view->graph();
  const bool isOfStates = goal.blockages.empty();
  if (isOfStates && rules.areAllUnbounded(Faults::Insertion, graph))
    return decideUnderInsertion(inquiry, view, goal.states);

  const Branching branching = isOfStates ? Branching::Dominant : Branching::Insertions;
  std::vector<Method> methods{search()};
  if (rules.areAllUnbounded(Faults::Lossy, graph)) {
    methods.push_back({"the backward search", Allowance::Complete,
                       [&] { return decideUnderLoss(inquiry, view, goal); }});
    methods.push_back(regularInvariant(inquiry, graph, goal, Direction::Forwards));
    return runPortfolio(inquiry, graph, branching, std::move(methods));
  }

  methods.push_back(regularInvariant(inquiry, graph, goal, Direction::Forwards));
  const auto accepts = [&](Witness run) {
    return isOfStates || endStuck(view->machine(), rules, run);
  };
  if (canRelaxTo(Faults::Lossy, graph, rules))
    methods.push_back(relaxation(
        inquiry, view, Faults::Lossy,
        [&](const ViewPtr& lossy) {
          return decideUnderLoss(inquiry, lossy, relaxedForLoss(goal, rules));
        },
        accepts));
  if (canRelaxTo(Faults::Insertion, graph, rules))
    methods.push_back(relaxation(
        inquiry, view, Faults::Insertion,
        [&](const ViewPtr& inserting) {
          return decideUnderInsertion(inquiry, inserting, goal.states);
        },
        accepts));
  if (!rules.isBounded)
    methods.push_back(abstraction(branching, [&](SpaceOptions options, bool& wasExact) {
      Space space(graph, rules, options, inquiry.budget);
      const bool mayReach = findGoal(space, rules, goal).has_value();
      wasExact = !space.isApproximate();
      return mayReach ? Finding() : Finding::none("");
    }));
  methods.push_back(regularInvariant(inquiry, graph, goal, Direction::Backwards));
  if (isOfStates ? !rules.isBounded : !rules.hasAnyCapacity())
    methods.push_back(linearInvariant(inquiry, graph, goal));
  return runPortfolio(inquiry, graph, branching, std::move(methods));
}

} // namespace

Finding findRunTo(Inquiry& inquiry, const ViewPtr& view, std::vector<bool> states) {
  if (hasTimeouts(view->graph()))
    return findDespiteTimeouts(
        inquiry, view, {searchForGoal(inquiry, view, states)},
        [&](const ViewPtr& loose) { return findRunTo(inquiry, loose, states); });
  const ViewPtr useful = withoutIdleChannels(leadingTo(view, states), inquiry.rules);
  const Goal goal{std::move(states)};
  return findRun(inquiry, useful, goal,
                 [&] { return searchForGoal(inquiry, useful, goal.states); });
}

Finding findDeadlock(Inquiry& inquiry, const ViewPtr& view, const std::vector<bool>& isFinished) {
  if (hasTimeouts(view->graph()))
    return findDespiteTimeouts(
        inquiry, view,
        {searchForDeadlock(inquiry, view,
                           deadlocksOf(view->graph(), inquiry.rules, isFinished).states)},
        [&](const ViewPtr& loose) { return findDeadlock(inquiry, loose, isFinished); });
  const ViewPtr plain = withoutIdleChannels(view, inquiry.rules);
  const Goal goal = deadlocksOf(plain->graph(), inquiry.rules, isFinished);
  return findRun(inquiry, leadingTo(plain, goal.states), goal,
                 [&] { return searchForDeadlock(inquiry, plain, goal.states); });
}

Finding findLossyRunTo(Inquiry& inquiry, const ViewPtr& view, std::vector<bool> states) {
  return decideUnderLoss(inquiry, view, {std::move(states)});
}

} // namespace icm

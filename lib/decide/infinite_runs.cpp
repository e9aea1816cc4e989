#include "decide/infinite_runs.h"

#include "decide/explicit_methods.h"
#include "decide/fair_runs.h"
#include "decide/finite_runs.h"
#include "decide/relax.h"
#include "decide/timeouts.h"
#include "ir/timeouts.h"
#include "methods/abstraction/exploration.h"
#include "methods/abstraction/pumping_search.h"
#include "methods/counting/accepting_cycles.h"
#include "methods/insertion/minimal_search.h"

#include <algorithm>

namespace icm {
namespace {

constexpr uint32_t OnAcceptingCycle = Coloured::Passing + 1;
constexpr uint32_t Accepting = OnAcceptingCycle + 1;

/// A product that takes longer has a large automaton, of which a search may need little.
constexpr uint64_t LeastWorkOfProduct = 1 << 20;
constexpr uint64_t WorkOfProductPerEdge = 32;

/// Under insertion errors: a run that ends up outside Passing. It is open if that run's loop has no
/// Accepting state.
Finding findPersistentRun(Inquiry& inquiry, Coloured start) {
  Budget& budget = inquiry.budget;
  const auto search = [&](const Coloured& machine, const Thresholds& thresholds) {
    const Graph& graph = machine.view->graph();
    const std::vector<uint32_t>& colours = machine.colours;
    std::optional<Lasso> lasso =
        colours.empty()
            ? LassoSearch(graph, thresholds, budget).from(graph.initial())
            : searchForPersistentLasso(graph, thresholds, machine.countingStates(), budget);
    if (!lasso)
      return Finding::none(", whatever is inserted");
    const auto accepts = [&](EdgeId edge) { return colours[graph.edge(edge).from] == Accepting; };
    if (!colours.empty() && std::ranges::none_of(lasso->loop, accepts))
      return Finding::open("too coarse");
    return Finding::found(machine.view,
                          {segmentOf(std::move(lasso->prefix)), segmentOf(std::move(lasso->loop))});
  };
  return foldAndSearch(inquiry, std::move(start), search);
}

class AcceptingRunSearch {
public:
  AcceptingRunSearch(Inquiry& inquiry, const ViewPtr& view, std::vector<bool> isAccepting)
      : inquiry_(inquiry), rules_(inquiry.rules), budget_(inquiry.budget),
        isAccepting_(std::move(isAccepting)),
        isOnAcceptingCycle_(statesOnAcceptingCycles(view->graph(), isAccepting_)),
        view_(withoutIdleChannels(leadingTo(view, isOnAcceptingCycle_), rules_)),
        graph_(view_->graph()), acceptsEveryLoop_(acceptsEveryCycle(graph_, isAccepting_)),
        onlyAsksToStay_(acceptsEveryCycle(graph_, isAccepting_, isOnAcceptingCycle_)) {
    if (onlyAsksToStay_)
      isAccepting_ = isOnAcceptingCycle_;
  }

  Finding run() {
    if (std::ranges::count(isOnAcceptingCycle_, true) == 0)
      return Finding::none(": the compiled machine has no cycle for it");
    if (onlyAsksToStay_ && rules_.areAllUnbounded(Faults::Insertion, graph_))
      return findPersistentRun(inquiry_, coloured(view_));
    const bool isLossy = rules_.areAllUnbounded(Faults::Lossy, graph_);
    std::vector<Method> methods;
    if (!rules_.isBounded)
      methods.push_back({"a search for a loop that pumps", Allowance::Brief,
                         [&] { return searchBreadthFirst(); }});
    methods.push_back(searchForCycle(inquiry_, view_, acceptsEveryLoop_ ? nullptr : &isAccepting_));
    methods.push_back({"a depth-first search",
                       isLossy && acceptsEveryLoop_ ? Allowance::Complete : Allowance::Brief,
                       [&] { return searchDepthFirst(); }});
    if (canRelaxTo(Faults::Lossy, graph_, rules_)) {
      methods.push_back({"counting messages", Allowance::Brief, [&] { return countMessages(); }});
      methods.push_back(relaxation(
          inquiry_, view_, Faults::Lossy,
          [&](const ViewPtr& lossy) {
            return findLossyRunTo(inquiry_, lossy, isOnAcceptingCycle_);
          },
          [](const Witness&) { return false; }));
    }
    if (canRelaxTo(Faults::Insertion, graph_, rules_))
      methods.push_back(relaxation(
          inquiry_, view_, Faults::Insertion,
          [&](const ViewPtr& inserting) {
            return findPersistentRun(inquiry_, coloured(inserting));
          },
          [](const Witness&) { return true; }));
    if (!rules_.isBounded)
      methods.push_back(abstraction(Branching::Dominant, [&](SpaceOptions options, bool& wasExact) {
        return searchAbstraction(options, wasExact);
      }));
    return runPortfolio(inquiry_, graph_, Branching::Dominant, std::move(methods));
  }

private:
  [[nodiscard]] Coloured coloured(ViewPtr view) const {
    std::vector<uint32_t> colours(graph_.stateCount(), Coloured::Passing);
    for (StateId state = 0; state < graph_.stateCount(); ++state)
      if (isOnAcceptingCycle_[state])
        colours[state] = isAccepting_[state] ? Accepting : OnAcceptingCycle;
    return {std::move(view), acceptsEveryLoop_ ? std::vector<uint32_t>() : std::move(colours)};
  }

  Finding searchBreadthFirst() {
    std::optional<Witness> run = findLoopBreadthFirst(graph_, rules_, isAccepting_, budget_);
    return run ? Finding::found(view_, std::move(*run)) : Finding::none(std::string(AllStatesSeen));
  }

  Finding searchDepthFirst() {
    auto [run, hasSkippedLoop] = findLoopDepthFirst(graph_, rules_, isAccepting_, budget_);
    if (run)
      return Finding::found(view_, std::move(*run));
    return hasSkippedLoop ? Finding::open("it met only other loops")
                          : Finding::none(std::string(AllStatesSeen));
  }

  Finding countMessages() {
    return canSupplyAcceptingCycle(graph_, rules_, isAccepting_, budget_)
               ? Finding::open("too coarse")
               : Finding::none(": an endless one would read more messages than it writes");
  }

  Finding searchAbstraction(SpaceOptions options, bool& wasExact) {
    Exploration exploration(graph_, rules_, options, budget_);
    exploration.complete();
    wasExact = !exploration.space.isApproximate();
    return canSupplyAcceptingCycle(exploration.graph(), rules_, exploration.nodesIn(isAccepting_),
                                   budget_)
               ? Finding()
               : Finding::none("");
  }

  Inquiry& inquiry_;
  const Rules& rules_;
  Budget& budget_;
  std::vector<bool> isAccepting_;
  std::vector<bool> isOnAcceptingCycle_;
  ViewPtr view_;
  const Graph& graph_;
  bool acceptsEveryLoop_;
  bool onlyAsksToStay_; ///< Every loop among those states accepts.
};

/// It takes only the timeouts that need no loss, so it proves nothing if it finds none.
Method searchForPumpingLoop(Inquiry& inquiry, const ViewPtr& view) {
  return {"a search for a loop that pumps", Allowance::Brief, [&inquiry, view] {
            const Graph& graph = view->graph();
            std::optional<Witness> run = findLoopBreadthFirst(
                graph, inquiry.rules, std::vector(graph.stateCount(), true), inquiry.budget);
            return run ? Finding::found(view, std::move(*run)) : Finding::open("it met none");
          }};
}

/// For a formula whose automaton is large. It is open unless that is because of its premises.
Finding findRunByPremises(Inquiry& inquiry, SideSearch& side, const StepMachine& machine,
                          const Formula& formula, uint64_t turn) {
  side.giveTurn(turn);
  const Premises premises(formula, machine.control, ManyPremises);
  if (premises.isEmpty())
    return {};
  if (inquiry.rules.hasAnyCapacity())
    return side.conclude({}, machine.control.graph, Branching::Dominant);
  Tableau tableau(premises.rest(), machine.control, inquiry.budget);
  Tableau::Product product;
  if (!side.takeTurnsWith(
          turn, [&] { product = tableau.productWith({machine.view, tableau.colours()}); }))
    return {};
  return findFairRun(inquiry, side, machine, premises, product);
}

} // namespace

Finding findInfiniteRun(Inquiry& inquiry, const ViewPtr& view) {
  if (hasTimeouts(view->graph()))
    return findDespiteTimeouts(
        inquiry, view,
        {searchForCycle(inquiry, view, nullptr), searchForPumpingLoop(inquiry, view)},
        [&](const ViewPtr& loose) { return findInfiniteRun(inquiry, loose); });
  if (inquiry.rules.areAllUnbounded(Faults::Insertion, view->graph()))
    return findPersistentRun(inquiry, {view});
  return findAcceptingRun(inquiry, view, std::vector<bool>(view->graph().stateCount(), true));
}

Finding findAcceptingRun(Inquiry& inquiry, const ViewPtr& view, std::vector<bool> isAccepting) {
  return AcceptingRunSearch(inquiry, view, std::move(isAccepting)).run();
}

Finding findSettlingRun(Inquiry& inquiry, const ViewPtr& view, const Automaton& control,
                        const Property& property) {
  if (property.question == Question::Terminates)
    return findInfiniteRun(inquiry, view);
  if (hasTimeouts(view->graph())) {
    Method search = searchOfAllStates(inquiry, searchMoves(inquiry, {view, control}, property));
    search.resumes = true;
    return findDespiteTimeouts(inquiry, view, {std::move(search)}, [&](const ViewPtr& loose) {
      return findSettlingRun(inquiry, loose, control, property);
    });
  }
  const Formula formula = soughtBy(property);
  Budget& budget = inquiry.budget;
  budget.beginStage("the product with the formula");
  Tableau tableau(formula, control, budget);
  SideSearch side(inquiry, searchMoves(inquiry, {view, control}, property));
  const auto search = [&](const Coloured& machine) {
    const uint64_t turn =
        LeastWorkOfProduct + (WorkOfProductPerEdge * machine.view->graph().edges().size());
    Tableau::Product product;
    const auto multiply = [&] { product = tableau.productWith(machine); };
    if (!budget.within(turn, multiply)) {
      Finding finding = findRunByPremises(inquiry, side, {view, control}, formula, turn);
      // If the search has had all its turns, the product gets as many.
      const double last = longestTurn(Allowance::Brief, inquiry.effort);
      if (finding.kind != Finding::Kind::Open ||
          !(finding.note.empty()
                ? side.takeTurnsWith(4 * turn, multiply)
                : budget.within((4 * turn) + static_cast<uint64_t>(last), multiply)))
        return side.conclude(std::move(finding), view->graph(), Branching::Dominant);
    }
    return findAcceptingRun(inquiry, product.view, std::move(product.isAccepting));
  };
  const Coloured machine{withoutIdleChannels(view, inquiry.rules), tableau.colours()};
  // The automaton may guess at every step, and then the product has no stretches. So fold first,
  // unless the formula counts steps.
  if (formula.uses(Connective::Next) ||
      !inquiry.rules.areAllUnbounded(Faults::Insertion, machine.view->graph()))
    return search(machine);
  return foldAndSearch(inquiry, machine,
                       [&](const Coloured& folded, const Thresholds&) { return search(folded); });
}

} // namespace icm

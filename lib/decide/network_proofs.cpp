#include "decide/network_proofs.h"

#include "decide/finite_runs.h"
#include "decide/length_runs.h"
#include "decide/portfolio.h"
#include "decide/tuple_graph.h"
#include "ir/probes.h"
#include "ir/timeouts.h"
#include "methods/counting/linear_invariants.h"
#include "methods/lossy/letter_order.h"
#include "methods/lossy/message_sets.h"
#include "methods/order/components.h"
#include "methods/order/pumping.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

constexpr std::string_view InvariantsOnTheFly = "invariants of the channels";
/// An analysis goes on for this many ticks at a time.
constexpr uint64_t Slice = 1 << 14;
/// The order of messages gets this many slices for one of the others, until it meets the goal.
constexpr uint64_t ShareOfOrder = 8;
constexpr double FirstTurnOfSearch = 1 << 17;
/// Where no process floods a channel, the search mostly ends within this.
constexpr double FirstTurnOfHopefulSearch = 1 << 26;
/// The proofs get this many times the work of the search while they look likely to win: with so few
/// processes that a reduction gains little, and until they meet the goal.
constexpr double ShareOfProofs = 8;
constexpr ptrdiff_t FewProcesses = 3;
constexpr uint64_t LongestRunInPart = 1'000'000;

/// Whether an automaton can write for ever by itself, as one that retransmits does. An explicit
/// search is then unlikely to end.
bool canFlood(const Network& network) {
  return std::ranges::any_of(network.components, [](const Component& component) {
    const Graph& graph = component.automaton.graph;
    const auto isFree = [](const Edge& edge) { return edge.label.action != Action::Read; };
    if (!component.isProcess())
      return false;
    const Components cycles = findComponents(graph, isFree);
    return std::ranges::any_of(graph.edges(), [&](const Edge& edge) {
      return edge.label.action == Action::Write &&
             cycles.ofState[edge.from] == cycles.ofState[edge.to];
    });
  });
}

double firstTurnOn(const Network& network) {
  return canFlood(network) ? FirstTurnOfSearch : FirstTurnOfHopefulSearch;
}

/// What the proofs may have had, until they meet the goal, once the search has had `turn`.
double hopefulWorkOf(const Network& network, NetworkEffort effort, double turn) {
  const auto processes = std::ranges::count_if(network.components, &Component::isProcess);
  const double work = processes <= FewProcesses ? ShareOfProofs * turn : turn;
  // If the product comes next, its deciders would only find the same order again.
  return effort.acceptsRun ? std::min(work, effort.work) : work;
}

bool suitsNetworkProofs(const Inquiry& inquiry, const Network& network, const Property& property) {
  const Question question = property.question;
  const auto isTracked = [&](const Component& component) {
    return !inquiry.rules.areAll(Faults::Insertion, component.automaton.graph);
  };
  return inquiry.reduces && !inquiry.rules.hasAnyCapacity() && !hasTimeouts(network) &&
         (seeksState(question) || question == Question::Assertions ||
          question == Question::DeadlockFree) &&
         probingOf(property, network) != Probing::Misuses &&
         std::ranges::any_of(network.components, isTracked);
}

/// What is true of a tuple at which a run may have the goal. Nothing for a deadlock.
std::optional<Formula> conditionOf(const Network& network, const Property& property) {
  if (property.question == Question::DeadlockFree)
    return std::nullopt;
  if (property.question == Question::Assertions)
    return Formula{Connective::Mark, std::string(FailureMark)};
  std::vector<Formula> ways{assumingLengths(withoutProbeMarks(property.formulas[0], network),
                                            [](std::string_view, bool) { return true; })};
  if (probingOf(property, network) == Probing::Asks)
    for (const Probe& probe : network.probes)
      ways.push_back(probe.condition);
  return combine(Connective::Or, std::move(ways));
}

class NetworkProofs {
public:
  NetworkProofs(Inquiry& inquiry, const Network& network, const Property& property, bool acceptsRun)
      : inquiry_(inquiry), budget_(inquiry.budget), network_(network), property_(property),
        acceptsRun_(acceptsRun), isProbed_(probingOf(property, network) == Probing::Asks),
        condition_(conditionOf(network, property)),
        graph_(network, inquiry.rules, condition_, !isProbed_ && !property.measures(), budget_),
        order_(graph_, budget_),
        sets_(std::make_unique<MessageSets>(graph_, MessageSets::Copies::Any, budget_)),
        counts_(std::make_unique<LinearInvariants>(graph_, inquiry.rules, budget_)) {}

  /// Goes on until it has had `work` ticks in all, or `hopefulWork` while it has not met the goal.
  Finding run(double work, double hopefulWork) {
    inquiry_.engines.hasRun = true;
    while (static_cast<double>(spent_) < (order_.meetsGoal() ? work : hopefulWork) &&
           !isExhausted()) {
      budget_.beginStage(std::string(InvariantsOnTheFly));
      const uint64_t before = budget_.work();
      Finding finding = takeRound();
      spent_ += budget_.work() - before;
      if (finding.kind != Finding::Kind::Open)
        return finding;
    }
    return Finding::open(
        fmt::format("{} ({})", InvariantsOnTheFly, counted(graph_.size(), "control state")));
  }

  [[nodiscard]] bool hasSeenRun() const { return hasSeenRun_; }
  [[nodiscard]] bool isExhausted() const {
    return hasSeenRun_ || (isPartDone_ && !sets_ && !counts_);
  }

private:
  /// Says whether the analysis has come to its end.
  bool advance(ForwardAnalysis& analysis, uint64_t work) const {
    for (const uint64_t end = budget_.work() + work; budget_.work() < end;)
      if (!analysis.advance())
        return true;
    return false;
  }

  /// Says whether the analysis has a proof. One that never will is dropped.
  bool proves(std::unique_ptr<ForwardAnalysis>& analysis) const {
    const bool hasEnded = analysis && advance(*analysis, Slice);
    if (analysis && analysis->meetsGoal())
      analysis.reset();
    return analysis && hasEnded;
  }

  Finding takeRound() {
    if (!isOrderDone_)
      isOrderDone_ = advance(order_, order_.meetsGoal() ? Slice : ShareOfOrder * Slice);
    if (isOrderDone_ && !order_.meetsGoal())
      return Finding::none(": an invariant of the order of messages rules it out");
    if (proves(sets_))
      return Finding::none(": an invariant of the sets of messages rules it out");
    if (!sets_ && !std::exchange(countsCopies_, true))
      sets_ = std::make_unique<MessageSets>(graph_, MessageSets::Copies::OneOrMany, budget_);
    if (proves(counts_))
      return Finding::none(std::string(ByLinearInvariant));
    // The flat deciders start afresh at each turn, so theirs are few and long.
    if (!isOrderDone_ || isPartDone_ || ((sets_ || counts_) && spent_ < nextTurnOfPart_))
      return {};
    const uint64_t turn = 2 * std::max(spent_, ShareOfOrder * Slice);
    nextTurnOfPart_ = spent_ + (2 * turn);
    if (partTuples_.empty())
      writePart();
    Finding finding;
    isPartDone_ = budget_.within(turn, [&] { finding = decidePart(); });
    return finding;
  }

  /// The states that the order of messages reaches, and the edges that it does not block.
  void writePart() {
    const std::vector<StateId>& reached = order_.reached();
    std::vector<StateId> idOf(graph_.size(), NoId);
    for (StateId id = 0; id < reached.size(); ++id)
      idOf[reached[id]] = id;
    for (const std::string& name : graph_.moves().markNames())
      part_.marks.push_back({name});
    std::vector<Edge> edges;
    for (const StateId state : reached) {
      const Tuple& tuple = partTuples_.emplace_back(graph_.tupleOf(state));
      for (const uint32_t mark : graph_.moves().marksOf(tuple))
        part_.marks[mark].states.push_back(idOf[state]);
      isFinished_.push_back(graph_.moves().hasFinished(tuple));
      for (const LazyGraph::ArcId arc : graph_.arcsFrom(state)) {
        const auto [action, channel, track, messages, letters] = graph_.labelsOf(arc);
        budget_.tick(messages.size());
        budget_.reserveGrowth(edges, messages.size());
        for (size_t at = 0; at < messages.size(); ++at)
          if (action != Action::Read || track == NoId || order_.mayHold(state, track, letters[at]))
            edges.push_back(
                {idOf[state], idOf[graph_.targetOf(state, arc)], {action, channel, messages[at]}});
      }
    }
    part_.graph = Graph(reached.size(), 0, std::move(edges));
    if (isProbed_)
      for (const auto& [probe, state] : addProbes(part_, network_.probes))
        partTuples_.push_back(probeTuple(probe, state));
  }

  Finding decidePart() {
    const auto view = std::make_shared<View>(part_.graph);
    Finding finding;
    if (property_.measures())
      finding =
          findRunTo(inquiry_, view, part_, withoutProbeMarks(property_.formulas[0], network_));
    else if (condition_)
      finding = findRunTo(inquiry_, view, part_, isProbed_ ? property_.formulas[0] : *condition_);
    else
      finding = findDeadlock(inquiry_, view, isFinished_);
    if (finding.kind != Finding::Kind::Found)
      return finding;
    const Witness run = finding.view->unfold(finding.run, LongestRunInPart);
    hasSeenRun_ = true;
    return acceptsRun_ && run.isWhole() ? inProduct(run) : Finding();
  }

  /// A witness is told in a part of the product whose states have all their edges.
  [[nodiscard]] Finding inProduct(Witness run) {
    TupleTable visited(budget_);
    visited.intern(partTuples_[0]);
    for (const EdgeId id : run.prefix.edges)
      visited.intern(partTuples_[part_.graph.edge(id).to]);
    const auto product = std::make_shared<Product>(partOfProduct(network_, visited, budget_));
    for (EdgeId& id : run.prefix.edges) {
      const Edge& edge = part_.graph.edge(id);
      const Label label =
          graph_.givesWay(edge.label, partTuples_[edge.from]) ? GivingWay : edge.label;
      id = product->edgeBetween(partTuples_[edge.from], label, partTuples_[edge.to]);
    }
    return isRun(product->machine.control.graph, inquiry_.rules, run, budget_)
               ? Finding::foundIn(product, std::move(run))
               : Finding();
  }

  Inquiry& inquiry_;
  Budget& budget_;
  const Network& network_;
  const Property& property_;
  bool acceptsRun_;
  bool isProbed_;
  std::optional<Formula> condition_;
  uint64_t spent_ = 0;

  TupleGraph graph_;
  LetterOrder order_;
  bool isOrderDone_ = false;
  std::unique_ptr<ForwardAnalysis> sets_;
  bool countsCopies_ = false;
  std::unique_ptr<ForwardAnalysis> counts_;

  Automaton part_;
  std::vector<Tuple> partTuples_;
  std::vector<bool> isFinished_;
  uint64_t nextTurnOfPart_ = 0;
  bool isPartDone_ = false;
  bool hasSeenRun_ = false;
};

} // namespace

bool addTuplesWithinOrder(const Network& network, const Rules& rules, uint64_t work,
                          SizeGuard& guard, TupleTable& tuples) {
  if (rules.hasAnyCapacity() || hasTimeouts(network) || !canFlood(network))
    return false;
  Budget& budget = guard.budget();
  TupleGraph graph(network, rules, Formula{Connective::False}, false, budget);
  LetterOrder order(graph, budget);
  if (!budget.within(work, [&] { order.rulesOutGoal(); }))
    return false;
  for (const StateId state : order.reached())
    if (const auto [id, isNew] = tuples.intern(graph.tupleOf(state)); isNew)
      guard.addState(tuples.bytesOf(id));
  return true;
}

Finding proveOnNetwork(Inquiry& inquiry, const Network& network, const Property& property,
                       NetworkEffort effort) {
  return NetworkProofs(inquiry, network, property, effort.acceptsRun).run(effort.work, effort.work);
}

Finding searchAndProve(Inquiry& inquiry, const Network& network, const Property& property,
                       NetworkEffort effort, const std::function<Finding()>& search) {
  Budget& budget = inquiry.budget;
  const bool proves = suitsNetworkProofs(inquiry, network, property);
  std::optional<NetworkProofs> proofs;
  Finding searched;
  Finding proved;
  bool hasSearchEnded = false;
  uint64_t configurations = 0;
  for (double turn = proves ? firstTurnOn(network) : effort.work;; turn *= 4) {
    turn = proofs && proofs->isExhausted() ? effort.work : std::min(turn, effort.work);
    if (!hasSearchEnded) {
      const uint64_t before = budget.progress().states;
      budget.beginStage(std::string(OnTheFly));
      hasSearchEnded = budget.within(static_cast<uint64_t>(turn), [&] { searched = search(); });
      configurations += budget.progress().states - before;
      if (searched.kind != Finding::Kind::Open)
        return searched;
    }
    if (proves) {
      if (!proofs)
        proofs.emplace(inquiry, network, property, effort.acceptsRun);
      proved = proofs->run(turn, hopefulWorkOf(network, effort, turn));
      if (proved.kind != Finding::Kind::Open || (proofs->hasSeenRun() && !effort.acceptsRun))
        return proved;
    }
    if (turn >= effort.work)
      break;
  }
  if (!searched.note.empty())
    return searched;
  return Finding::open(fmt::format(
      "undecided after {} ({}){}; {}", OnTheFly, counted(configurations, "configuration"),
      proves ? " and " + proved.note : "", adviceAfter(true, inquiry)));
}

} // namespace icm

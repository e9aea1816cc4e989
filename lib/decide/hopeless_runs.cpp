#include "decide/hopeless_runs.h"

#include "decide/finite_runs.h"
#include "decide/relax.h"
#include "methods/liveness/response.h"
#include "methods/lossy/backward_coverability.h"

#include <algorithm>

namespace icm {
namespace {

constexpr uint64_t LeastWorkOfHope = 1 << 20;
constexpr uint64_t WorkOfHopePerEdge = 1024;
constexpr const char* AlwaysHope = ": whatever is lost, there is still a way";

using IsHopeless = std::function<bool(StateId, const Contents&)>;

/// Nothing if the side search has come to know.
std::optional<Hope> hopeOf(Inquiry& inquiry, SideSearch& side, const Graph& graph,
                           const std::vector<bool>& isGoal, const std::vector<bool>& isAsked) {
  std::optional<Hope> hope;
  side.takeTurnsWith(LeastWorkOfHope + (WorkOfHopePerEdge * graph.edges().size()), [&] {
    inquiry.budget.beginStage("the backward search");
    hope = findHope(graph, inquiry.rules.faults.size(), isGoal, isAsked, inquiry.budget);
  });
  return hope;
}

/// Ends `run` with enough losses to make it hopeless, none of which it could do without.
void loseHope(Witness& run, const Graph& graph, const Rules& rules, const IsHopeless& isHopeless) {
  Replay replay(graph, rules, {});
  replay.follow(run.prefix);
  const Contents whole = replay.contents();
  Contents kept(whole.size());
  for (ChannelId channel = 0; channel < whole.size(); ++channel)
    for (const MessageId message : whole[channel]) {
      kept[channel].push_back(message);
      if (isHopeless(replay.state(), kept))
        continue;
      kept[channel].pop_back();
      run.prefix.faults.push_back(
          {run.prefix.steps, channel, static_cast<uint32_t>(kept[channel].size())});
    }
}

/// `view` stands for the graph of the machine, and has `goal` where that is hopeless when empty.
Finding findRunWithoutHope(Inquiry& inquiry, SideSearch& side, const StepMachine& machine,
                           const ViewPtr& view, std::vector<bool> goal,
                           const IsHopeless& isHopeless) {
  const Finding finding = side.ask([&] { return findRunTo(inquiry, view, std::move(goal)); });
  if (finding.kind != Finding::Kind::Found)
    return finding.kind == Finding::Kind::None ? Finding::none(AlwaysHope) : finding;
  Witness run = finding.view->unfold(finding.run, Budget::NoLimit);
  loseHope(run, machine.control.graph, inquiry.rules, isHopeless);
  return Finding::found(machine.view, std::move(run));
}

/// State `2 q + 1` is q while the run waits, and `2 q` is q while it does not.
ViewPtr withWaiting(const ViewPtr& view, const Response& response, Budget& budget) {
  const Graph& graph = view->graph();
  const auto copyOf = [&](StateId state, bool wasWaiting) {
    return (2 * state) + (response.waitsIn(state, wasWaiting) ? 1 : 0);
  };
  budget.reserve(2 * graph.edges().size() * sizeof(Edge));
  std::vector<Edge> edges;
  for (StateId from = 0; from < 2 * graph.stateCount(); ++from)
    if (const bool waits = from % 2 == 1; copyOf(from / 2, waits) == from)
      for (const Edge& edge : graph.edgesFrom(from / 2))
        edges.push_back({from, copyOf(edge.to, waits), edge.label, graph.idOf(edge)});
  budget.tick(edges.size());
  return std::make_shared<View>(
      view, Graph(2 * graph.stateCount(), copyOf(graph.initial(), false), std::move(edges)));
}

std::vector<bool> waitingIn(const std::vector<bool>& states) {
  std::vector<bool> copies(2 * states.size());
  for (size_t state = 0; state < states.size(); ++state)
    copies[(2 * state) + 1] = states[state];
  return copies;
}

/// A formula that growsWithMessages(), with the hope of each `EF` in it.
class Prospects {
public:
  explicit Prospects(const Automaton& control) : control_(control) {}

  /// False if `findHopeOf` gives nothing.
  bool prepare(const Formula& formula,
               const std::function<std::optional<Hope>(const std::vector<bool>&)>& findHopeOf) {
    if (formula.isCondition()) {
      conditions_[&formula] = control_.statesWhere(formula);
      return true;
    }
    if (formula.connective != Connective::SomeFinally)
      return std::ranges::all_of(formula.operands,
                                 [&](const Formula& one) { return prepare(one, findHopeOf); });
    std::optional<Hope> hope = findHopeOf(control_.statesWhere(formula.operands[0]));
    return hope && hopes_.emplace(&formula, std::move(*hope)).second;
  }

  [[nodiscard]] bool holds(const Formula& formula, StateId state, const Contents& contents) const {
    if (const auto found = conditions_.find(&formula); found != conditions_.end())
      return found->second[state];
    const auto holdsHere = [&](const Formula& operand) { return holds(operand, state, contents); };
    switch (formula.connective) {
    case Connective::And: return std::ranges::all_of(formula.operands, holdsHere);
    case Connective::Or: return std::ranges::any_of(formula.operands, holdsHere);
    case Connective::Implies:
      return !holdsHere(formula.operands[0]) || holdsHere(formula.operands[1]);
    default:
      const Hope& hope = hopes_.at(&formula);
      return !hope.isHopeless[state] || hope.isAlive(state, contents);
    }
  }

private:
  const Automaton& control_;
  std::map<const Formula*, std::vector<bool>> conditions_;
  std::map<const Formula*, Hope> hopes_;
};

} // namespace

bool isHopeDecidable(const ViewPtr& view, const Rules& rules) {
  return rules.areAllUnbounded(Faults::Lossy, withoutIdleChannels(view, rules)->graph());
}

Finding findHopelessRun(Inquiry& inquiry, SideSearch& side, const StepMachine& machine,
                        const Property& property) {
  const auto root = std::make_shared<View>(machine.control.graph);
  const ViewPtr plain = withoutIdleChannels(root, inquiry.rules);
  const Graph& graph = plain->graph();
  const Response response(property, machine.control, graph, inquiry.rules);
  if (!isHopeDecidable(root, inquiry.rules)) {
    std::vector<bool> isCutOff;
    for (const uint32_t distance : distancesTo(graph, response.answers))
      isCutOff.push_back(distance == NoId);
    const Finding finding = side.ask([&] {
      return findRunTo(inquiry, withWaiting(machine.view, response, inquiry.budget),
                       waitingIn(isCutOff));
    });
    return finding.kind == Finding::Kind::Found ? finding : Finding();
  }
  const std::optional<Hope> hope =
      hopeOf(inquiry, side, graph, response.answers, response.waitingStates(graph));
  if (!hope)
    return {};
  return findRunWithoutHope(
      inquiry, side, machine, withWaiting(root, response, inquiry.budget),
      waitingIn(hope->isHopeless),
      [&](StateId state, const Contents& contents) { return !hope->isAlive(state, contents); });
}

bool growsWithMessages(const Formula& formula) {
  const std::vector<Formula>& operands = formula.operands;
  switch (formula.connective) {
  case Connective::And:
  case Connective::Or: return std::ranges::all_of(operands, growsWithMessages);
  case Connective::Implies: return operands[0].isCondition() && growsWithMessages(operands[1]);
  case Connective::SomeFinally: return operands[0].isCondition();
  default: return formula.isCondition();
  }
}

Finding findRunAgainst(Inquiry& inquiry, SideSearch& side, const StepMachine& machine,
                       const Formula& formula) {
  const auto root = std::make_shared<View>(machine.control.graph);
  const ViewPtr plain = withoutIdleChannels(root, inquiry.rules);
  std::vector<bool> states(plain->graph().stateCount(), true);
  Prospects prospects(machine.control);
  if (!prospects.prepare(formula, [&](const std::vector<bool>& isGoal) {
        return hopeOf(inquiry, side, plain->graph(), isGoal, states);
      }))
    return {};
  const auto isFalse = [&](StateId state, const Contents& contents) {
    return !prospects.holds(formula, state, contents);
  };
  const Contents empty(inquiry.rules.faults.size());
  for (StateId state = 0; state < states.size(); ++state)
    states[state] = isFalse(state, empty);
  return findRunWithoutHope(inquiry, side, machine, root, std::move(states), isFalse);
}

} // namespace icm

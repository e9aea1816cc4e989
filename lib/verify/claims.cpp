#include "verify/claims.h"

#include "ir/channel_atoms.h"
#include "ir/length_probes.h"
#include "ir/probes.h"
#include "verify/tableau.h"

#include <algorithm>

namespace icm::proof {
namespace {

Problem gettingStuck(const Automaton& control, const Rules& rules) {
  std::vector<bool> mayBeStuck = control.finishedStates();
  mayBeStuck.flip();
  for (const Edge& edge : control.graph.edges())
    if (!mayBlock(edge.label, rules))
      mayBeStuck[edge.from] = false;
  return {control.graph, std::move(mayBeStuck), rules, true};
}

/// A new initial state writes what it likes. A message that nothing reads can only block, and so
/// can any message under insertion errors, so those are left out.
Problem startingAnyhow(const Graph& graph, const Rules& rules) {
  const StateId start = graph.stateCount();
  std::vector<Edge> edges = graph.edges();
  edges.push_back({start, graph.initial()});
  std::set<Label> writes;
  for (const Edge& edge : graph.edges())
    if (const Label write{Action::Write, edge.label.channel, edge.label.message};
        edge.label.action == Action::Read && rules.faults[write.channel] != Faults::Insertion &&
        writes.insert(write).second)
      edges.push_back({start, start, write});
  std::vector<bool> hasStarted(start, true);
  hasStarted.push_back(false);
  return {Graph(start + 1, start, std::move(edges)), std::move(hasStarted), rules};
}

/// A run may enter a second copy of the machine where it starts to wait. That copy has no answer.
Problem waitingForever(const Automaton& control, const Property& property, const Rules& rules) {
  const Graph& graph = control.graph;
  const uint32_t count = graph.stateCount();
  const std::vector<bool> asks = control.statesWhere(property.formulas[0]);
  const std::vector<bool> answers = control.statesWhere(property.formulas[1]);
  const auto waits = [&](StateId state) { return asks[state] && !answers[state]; };
  std::vector<Edge> edges = graph.edges();
  if (waits(graph.initial()))
    edges.push_back({graph.initial(), count + graph.initial()});
  for (const Edge& edge : graph.edges()) {
    if (waits(edge.to) && !waits(edge.from))
      edges.push_back({edge.from, count + edge.to, edge.label});
    if (!answers[edge.to])
      edges.push_back({count + edge.from, count + edge.to, edge.label});
  }
  std::vector<bool> isWaiting(count);
  isWaiting.resize(size_t{2} * count, true);
  return {Graph(2 * count, graph.initial(), std::move(edges)), std::move(isWaiting), rules};
}

/// Its first states are those of `control`, and it has every run of that.
Problem extending(const Automaton& control, const Rules& rules, const Property& property) {
  const Graph& graph = control.graph;
  switch (property.question) {
  case Question::Terminates: return {graph, std::vector<bool>(graph.stateCount(), true), rules};
  case Question::TerminatesStructurally: return startingAnyhow(graph, rules);
  case Question::DeadlockFree: return gettingStuck(control, rules);
  case Question::LeadsTo: return waitingForever(control, property, rules);
  case Question::Recurs: return {graph, control.statesWhere(property.formulas[0]), rules};
  default: return reaching(graph, control.statesWhere(property.formulas[0]), rules);
  }
}

/// The value of `formula` at each position of the run.
std::vector<bool> valuesOf(const Formula& formula, const Automaton& control,
                           std::span<const StateId> states, size_t loopStart) {
  std::vector<bool> values(states.size(), isGreatest(formula));
  if (formula.isCondition()) {
    const std::vector<bool> holds = control.statesWhere(formula);
    for (size_t at = 0; at < states.size(); ++at)
      values[at] = holds[states[at]];
    return values;
  }
  std::vector<std::vector<bool>> operands;
  operands.reserve(formula.operands.size());
  for (const Formula& operand : formula.operands)
    operands.push_back(valuesOf(operand, control, states, loopStart));
  // After one pass backwards the start of the loop is right, and after a second all are.
  for (int pass = 0; pass < 2; ++pass)
    for (size_t at = states.size(), next = loopStart; at-- > 0; next = at)
      values[at] = valueOf(
          formula, [&](size_t index) -> bool { return operands[index][at]; },
          formula.connective == Connective::Next ? operands[0][next] : values[next]);
  return values;
}

} // namespace

std::optional<Property> plainFormOf(const Property& property, bool isOfProduct) {
  using enum Connective;
  if (property.question == Question::Assertions)
    return Property{Question::Never, {{Mark, std::string(FailureMark)}}};
  if (property.question == Question::Ltl && isOfProduct && !property.seesSteps() &&
      property.formulas[0].uses(Next))
    return std::nullopt;
  if (property.qualifier == Qualifier::AlmostSurely && property.measures())
    return std::nullopt;
  if (property.question != Question::Ctl)
    return property;
  const std::optional<Property> reachability = asReachability(property);
  return reachability || property.measures() ? reachability : asRecurrence(property);
}

void settleMarks(Automaton& control, const Vocabulary& vocabulary, const Property& property,
                 Budget& budget) {
  const Probing probing = probingOf(property, control);
  require(probing != Probing::Misuses, "the property misuses the mark of a probe");
  if (probing == Probing::None && control.hasStateWith(ProbeMark))
    removeProbes(control);
  if (property.hasChannelAtoms())
    control = splitByLastStep(control, vocabulary, property.marks(), budget).automaton;
}

// A goal has a loop in place of its edges.
Problem reaching(const Graph& graph, std::vector<bool> isGoal, const Rules& rules) {
  std::vector<Edge> edges;
  for (StateId state = 0; state < graph.stateCount(); ++state)
    if (isGoal[state])
      edges.push_back({state, state});
    else
      edges.insert(edges.end(), graph.edgesFrom(state).begin(), graph.edgesFrom(state).end());
  return {Graph(graph.stateCount(), graph.initial(), std::move(edges)), std::move(isGoal), rules};
}

Problem problemOf(const Automaton& control, const Rules& rules, const Property& property,
                  Budget& budget) {
  require(property.qualifier == Qualifier::None, "with this qualifier, only a run is an argument");
  require(!property.measures(), "with 'len' in this property, only a run is an argument");
  if (property.question == Question::Ltl)
    return satisfying(soughtBy(property), control, rules, budget);
  Problem problem = extending(control, rules, property);
  if (!control.hasStateWith(RimMark))
    return problem;
  std::vector<Edge> edges = problem.graph.edges();
  const std::vector<bool> isRim = control.statesWith(RimMark);
  for (StateId state = 0; state < isRim.size(); ++state) {
    problem.isSought[state] = problem.isSought[state] || isRim[state];
    if (isRim[state] && !problem.seeksDeadlock)
      edges.push_back({state, state});
  }
  problem.graph = Graph(problem.graph.stateCount(), problem.graph.initial(), std::move(edges));
  return problem;
}

Problem problemOf(const Automaton& control, const Vocabulary& vocabulary, const Rules& rules,
                  const Property& property, Budget& budget) {
  if (!property.measures() || !seeksState(property.question) ||
      !canProbeLengths(property.formulas[0], control))
    return problemOf(control, rules, property, budget);
  const LengthProbes probes(control, property.formulas[0], vocabulary, rules, budget);
  return problemOf(probes.control, probes.rules,
                   {Question::Never, {{Connective::Mark, std::string(MatchedMark)}}}, budget);
}

bool holdsOnLasso(const Formula& formula, const Automaton& control, std::span<const StateId> states,
                  size_t loopStart) {
  return valuesOf(formula, control, states, loopStart)[0];
}

} // namespace icm::proof

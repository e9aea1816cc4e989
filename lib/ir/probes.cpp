#include "ir/probes.h"

#include "support/sorted.h"

#include <algorithm>

namespace icm {
namespace {

Probing probingOf(const Property& property, const MarkNames& ofProbes) {
  if (std::ranges::none_of(property.marks(),
                           [&](std::string_view mark) { return ofProbes.contains(mark); }))
    return Probing::None;
  return seeksState(property.question) && property.formulas[0].connective == Connective::Mark
             ? Probing::Asks
             : Probing::Misuses;
}

bool isOnInitial(const Mark& mark, const Automaton& automaton) {
  return std::ranges::binary_search(mark.states, automaton.graph.initial());
}

std::vector<StateId>& statesOf(Automaton& control, std::string_view name) {
  const auto found = std::ranges::find(control.marks, name, &Mark::name);
  return found != control.marks.end() ? found->states
                                      : control.marks.emplace_back(Mark{std::string(name)}).states;
}

} // namespace

Probing probingOf(const Property& property, const Automaton& control) {
  const std::vector<bool> isProbe = control.statesWith(ProbeMark);
  MarkNames ofProbes;
  for (const Mark& mark : control.marks)
    if (std::ranges::any_of(mark.states, [&](StateId state) { return isProbe[state]; }))
      ofProbes.insert(mark.name);
  return probingOf(property, ofProbes);
}

Probing probingOf(const Property& property, const Network& network) {
  MarkNames ofProbes;
  for (const Probe& probe : network.probes)
    for (const Mark& mark : probe.automaton.marks)
      if (!probe.automaton.graph.edges().empty())
        ofProbes.insert(mark.name);
  return probingOf(property, ofProbes);
}

std::string_view whyMisused() {
  return "it names a mark that depends on what the channels hold, which can only be asked alone, "
         "with 'never' or 'reachable'";
}

std::vector<std::pair<uint32_t, StateId>> addProbes(Automaton& control,
                                                    const std::vector<Probe>& probes) {
  std::vector<std::pair<uint32_t, StateId>> added;
  if (probes.empty())
    return added;
  std::vector<std::vector<bool>> holds;
  holds.reserve(probes.size());
  for (const Probe& probe : probes)
    holds.push_back(control.statesWhere(probe.condition));
  std::vector<Edge> edges = control.graph.edges();
  uint32_t count = control.graph.stateCount();
  for (size_t index = 0; index < probes.size(); ++index) {
    const Automaton& automaton = probes[index].automaton;
    const Graph& graph = automaton.graph;
    const auto copyState = [&, offset = count](StateId state, StateId as) {
      for (const Edge& edge : graph.edgesFrom(state))
        edges.push_back({as, offset + edge.to, edge.label, edge.origin});
      for (const Mark& mark : automaton.marks)
        if (std::ranges::binary_search(mark.states, state))
          statesOf(control, mark.name).push_back(as);
    };
    for (const Mark& mark : automaton.marks)
      statesOf(control, mark.name);
    for (StateId state = 0; state < holds[index].size(); ++state)
      if (holds[index][state])
        copyState(graph.initial(), state);
    for (StateId state = 0; state < graph.stateCount() && !graph.edges().empty(); ++state) {
      added.emplace_back(index, state);
      copyState(state, count);
      statesOf(control, ProbeMark).push_back(count++);
    }
  }
  for (Mark& mark : control.marks)
    sortUnique(mark.states);
  control.graph = Graph(count, control.graph.initial(), std::move(edges));
  return added;
}

std::vector<EdgeId> removeProbes(Automaton& control) {
  const Graph& graph = control.graph;
  const std::vector<bool> isProbe = control.statesWith(ProbeMark);
  std::vector<EdgeId> kept;
  std::vector<Edge> edges;
  for (const Edge& edge : graph.edges())
    if (!isProbe[edge.to]) {
      kept.push_back(graph.idOf(edge));
      edges.push_back(edge);
    }
  control.graph = Graph(graph.stateCount(), graph.initial(), std::move(edges));
  std::erase_if(control.marks, [](const Mark& mark) { return mark.name == ProbeMark; });
  return kept;
}

Formula withoutProbeMarks(const Formula& formula, const Network& network) {
  if (formula.connective != Connective::Mark) {
    Formula copy{formula.connective};
    for (const Formula& operand : formula.operands)
      copy.operands.push_back(withoutProbeMarks(operand, network));
    return copy;
  }
  std::vector<Formula> ways{formula};
  for (const Probe& probe : network.probes)
    for (const Mark& mark : probe.automaton.marks)
      if (mark.name == formula.mark && isOnInitial(mark, probe.automaton))
        ways.push_back(probe.condition);
  return combine(Connective::Or, std::move(ways));
}

void keepCheckedMarks(Network& network) {
  MarkNames needed{FailureMark, AtomicMark, EchoMark};
  for (const Property& property : network.checks)
    needed.merge(property.marks());
  const auto isNeeded = [&](const Mark& mark) { return needed.contains(mark.name); };
  std::erase_if(network.probes, [&](const Probe& probe) {
    return std::ranges::none_of(probe.automaton.marks, isNeeded);
  });
  for (const Probe& probe : network.probes)
    probe.condition.addMarksTo(needed);
  for (Component& component : network.components)
    std::erase_if(component.automaton.marks, [&](const Mark& mark) { return !isNeeded(mark); });
}

} // namespace icm

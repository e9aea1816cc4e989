#include "ir/machine.h"

#include <absl/container/flat_hash_map.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

namespace icm {

std::string Vocabulary::spell(const Label& label) const {
  switch (label.action) {
  case Action::Write: return channels[label.channel].name + "!" + alphabet[label.message];
  case Action::Read: return channels[label.channel].name + "?" + alphabet[label.message];
  case Action::Empty: return channels[label.channel].name + " empty";
  case Action::NotIn: return alphabet[label.message] + " notin " + channels[label.channel].name;
  case Action::Offer: return "offer " + events[label.message];
  case Action::Accept: return "accept " + events[label.message];
  case Action::Timeout: return label == GivingWay ? "yield" : "timeout";
  case Action::Skip: break;
  }
  return label.fairBranch() != 0 ? fmt::format("fair {}", label.fairBranch()) : "skip";
}

Rules Vocabulary::rules(std::optional<uint32_t> capacity) const {
  Rules rules;
  for (const Channel& channel : channels) {
    rules.faults.push_back(channel.faults);
    rules.capacities.push_back(capacity.value_or(channel.capacity.value_or(NoId)));
  }
  const size_t unbounded = std::ranges::count(rules.capacities, NoId);
  if (unbounded == channels.size())
    rules.capacities.clear();
  rules.isBounded = capacity || (unbounded == 0 && !channels.empty());
  return rules;
}

std::string Automaton::stateName(StateId state) const {
  return stateNames.empty() ? fmt::format("q{}", state) : stateNames[state];
}

bool Automaton::hasStateWith(std::string_view mark) const {
  const auto found = std::ranges::find(marks, mark, &Mark::name);
  return found != marks.end() && !found->states.empty();
}

std::vector<bool> Automaton::statesWith(std::string_view mark) const {
  std::vector<bool> has(graph.stateCount());
  if (const auto found = std::ranges::find(marks, mark, &Mark::name); found != marks.end())
    for (const StateId state : found->states)
      has[state] = true;
  return has;
}

namespace {

/// A comparison may stand for tens of thousands of marks, so they are looked up.
using StatesByMark = absl::flat_hash_map<std::string_view, std::span<const StateId>>;

std::vector<bool> statesWhere(const Formula& condition, const StatesByMark& byMark, StateId count) {
  const Connective connective = condition.connective;
  // Not and Implies are disjunctions too, with the first operand negated.
  const bool isAll = connective == Connective::And || connective == Connective::True;
  bool negates = connective == Connective::Not || connective == Connective::Implies;
  std::vector<bool> result(count, isAll);
  const auto addMarked = [&](const Formula& mark) {
    if (const auto found = byMark.find(mark.mark); found != byMark.end())
      for (const StateId state : found->second)
        result[state] = true;
  };
  if (connective == Connective::Mark)
    addMarked(condition);
  for (const Formula& operand : condition.operands) {
    if (connective == Connective::Or && operand.connective == Connective::Mark) {
      addMarked(operand);
      continue;
    }
    std::vector<bool> holds = statesWhere(operand, byMark, count);
    if (std::exchange(negates, false))
      holds.flip();
    for (StateId state = 0; state < count; ++state)
      if (holds[state] != isAll)
        result[state] = !isAll;
  }
  return result;
}

} // namespace

std::vector<bool> Automaton::statesWhere(const Formula& condition) const {
  StatesByMark byMark;
  for (const Mark& mark : marks)
    if (!mark.states.empty())
      byMark.emplace(mark.name, mark.states);
  return icm::statesWhere(condition, byMark, graph.stateCount());
}

std::vector<bool> Automaton::finishedStates() const {
  std::vector<bool> isFinished = statesWith(FinishedMark);
  const std::vector<bool> isStuck = statesWith(StuckMark);
  const std::vector<bool> isProbe = statesWith(ProbeMark);
  const auto probes = [&](const Edge& edge) { return isProbe[edge.to]; };
  for (StateId state = 0; state < graph.stateCount(); ++state)
    if (std::ranges::all_of(graph.edgesFrom(state), probes) && !isStuck[state])
      isFinished[state] = true;
  return isFinished;
}

Component plainComponent(std::string name, Automaton automaton) {
  const uint32_t count = automaton.graph.stateCount();
  return {std::move(name), std::move(automaton), std::vector<uint32_t>(count),
          std::vector<bool>(count)};
}

Component componentOf(std::string name, Automaton control) {
  Component component = plainComponent(std::move(name), std::move(control));
  component.isFinal = component.automaton.finishedStates();
  return component;
}

bool Component::isProcess() const {
  const StateId initial = automaton.graph.initial();
  const auto acts = [](const Edge& edge) { return edge.label.action != Action::Accept; };
  return name != BootName &&
         (!isFinal[initial] || std::ranges::any_of(automaton.graph.edgesFrom(initial), acts));
}

bool countsSkips(const Property& property, const Vocabulary& vocabulary) {
  if (property.seesSteps())
    return true;
  return property.question == Question::Ctl && property.formulas[0].temporalDepth() > 1 &&
         !property.formulas[0].uses(Connective::AllNext) &&
         !property.formulas[0].uses(Connective::SomeNext) &&
         std::ranges::count(vocabulary.channels, Faults::Lossy, &Channel::faults) > 0;
}

bool countsSkips(std::span<const Property> properties, const Vocabulary& vocabulary) {
  return std::ranges::any_of(
      properties, [&](const Property& property) { return countsSkips(property, vocabulary); });
}

bool Network::hasComponentWith(std::string_view mark) const {
  return std::ranges::any_of(
      components, [&](const Component& part) { return part.automaton.hasStateWith(mark); });
}

bool Network::hasAtomicBlocks() const {
  return std::ranges::any_of(components,
                             [](const Component& part) { return !part.atomicity.empty(); });
}

std::vector<const Graph*> graphsOf(const Network& network) {
  std::vector<const Graph*> graphs;
  graphs.reserve(network.components.size());
  for (const Component& component : network.components)
    graphs.push_back(&component.automaton.graph);
  return graphs;
}

std::vector<const Automaton*> automataOf(const Network& network) {
  std::vector<const Automaton*> automata;
  automata.reserve(network.components.size() + network.probes.size());
  for (const Component& component : network.components)
    automata.push_back(&component.automaton);
  for (const Probe& probe : network.probes)
    automata.push_back(&probe.automaton);
  return automata;
}

std::vector<const Automaton*> automataOf(const Module& module) {
  if (const auto* machine = std::get_if<Machine>(&module))
    return {&machine->control};
  return automataOf(std::get<Network>(module));
}

MarkSets::MarkSets(const Automaton& automaton) : ofState(automaton.graph.stateCount()), members(1) {
  std::map<StateId, std::vector<uint32_t>> marksOf;
  for (uint32_t mark = 0; mark < automaton.marks.size(); ++mark)
    for (const StateId state : automaton.marks[mark].states)
      marksOf[state].push_back(mark);
  std::map<std::vector<uint32_t>, uint32_t> numbers;
  for (const auto& [state, marks] : marksOf) {
    const auto [entry, isNew] = numbers.try_emplace(marks, members.size());
    if (isNew)
      members.push_back(marks);
    ofState[state] = entry->second;
  }
}

} // namespace icm

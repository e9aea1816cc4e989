#include "ir/machine.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace icm {

std::string Vocabulary::spell(const Label& label) const {
  switch (label.action) {
  case Action::Write: return channels[label.channel].name + "!" + alphabet[label.message];
  case Action::Read: return channels[label.channel].name + "?" + alphabet[label.message];
  case Action::Empty: return channels[label.channel].name + " empty";
  case Action::NotIn: return alphabet[label.message] + " notin " + channels[label.channel].name;
  case Action::Offer: return "offer " + events[label.message];
  case Action::Accept: return "accept " + events[label.message];
  case Action::Skip: break;
  }
  return "skip";
}

std::string Automaton::stateName(StateId state) const {
  return stateNames.empty() ? fmt::format("q{}", state) : stateNames[state];
}

bool Automaton::canFail() const {
  return std::ranges::any_of(
      marks, [](const Mark& mark) { return mark.name == FailureMark && !mark.states.empty(); });
}

Component plainComponent(std::string name, Automaton automaton) {
  const uint32_t count = automaton.graph.stateCount();
  return {std::move(name), std::move(automaton), std::vector<uint32_t>(count),
          std::vector<bool>(count)};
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

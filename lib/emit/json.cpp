#include "emit/json.h"

#include "support/json.h"

#include <array>
#include <ostream>

namespace icm {
namespace {

/// In the order of their enum.
constexpr auto Actions = std::to_array<std::string_view>(
    {"skip", "write", "read", "empty", "notin", "offer", "accept", "timeout"});

class Printer {
public:
  Printer(std::ostream& out, const Vocabulary& vocabulary, const Sources& sources)
      : out_(out), vocabulary_(vocabulary), sources_(sources) {}

  template <class Form>
  void print(const Form& form) {
    Json channels = Json::array();
    for (const Channel& channel : vocabulary_.channels) {
      channels.push_back({{"name", channel.name}, {"faults", spell(channel.faults)}});
      if (channel.capacity)
        channels.back()["capacity"] = *channel.capacity;
    }
    Json checks = Json::array();
    for (const Property& property : form.checks)
      checks.push_back(spell(property));
    out_ << "{\"format\": 1,\n \"channels\": " << dump(channels);
    printField("alphabet", vocabulary_.alphabet);
    printField("checks", checks);
    printAutomata(form);
    out_ << "}\n";
  }

private:
  void printField(std::string_view key, const Json& value) {
    out_ << ",\n \"" << key << "\": " << dump(value);
  }

  static Json namesOf(const Automaton& automaton, const auto& states) {
    Json names = Json::array();
    for (const StateId state : states)
      names.push_back(automaton.stateName(state));
    return names;
  }

  static auto statesOf(const Automaton& automaton) {
    return std::views::iota(0U, automaton.graph.stateCount());
  }

  [[nodiscard]] Json toJson(const Edge& edge, const Automaton& automaton) const {
    const Label& label = edge.label;
    Json json{{"from", automaton.stateName(edge.from)},
              {"label", vocabulary_.spell(label)},
              {"to", automaton.stateName(edge.to)},
              {"action", Actions.at(static_cast<size_t>(label.action))}};
    if (label.usesChannel())
      json["channel"] = vocabulary_.channels[label.channel].name;
    if (label.usesMessage())
      json["message"] = vocabulary_.alphabet[label.message];
    if (label.isHandshake())
      json["event"] = vocabulary_.events[label.message];
    addSource(json, edge.origin, sources_);
    return json;
  }

  void printAutomaton(const Automaton& automaton) {
    printField("init", automaton.stateName(automaton.graph.initial()));
    printField("states", namesOf(automaton, statesOf(automaton)));
    Json marks = Json::object();
    for (const Mark& mark : automaton.marks)
      marks[mark.name] = namesOf(automaton, mark.states);
    printField("marks", marks);
    out_ << ",\n \"edges\": [";
    for (const Edge& edge : automaton.graph.edges())
      out_ << (automaton.graph.idOf(edge) == 0 ? "\n  " : ",\n  ") << dump(toJson(edge, automaton));
    out_ << ']';
  }

  void printAutomata(const Machine& machine) { printAutomaton(machine.control); }

  template <class Part>
  void printList(std::string_view key, const std::vector<Part>& parts) {
    out_ << ",\n \"" << key << "\": [";
    for (const Part& part : parts) {
      out_ << (&part == parts.data() ? "\n" : ",\n") << "{\"name\": " << dump(part.name);
      printOwnFields(part);
      printAutomaton(part.automaton);
      out_ << '}';
    }
    out_ << ']';
  }

  void printOwnFields(const Probe& probe) { printField("when", spell(probe.condition)); }

  void printOwnFields(const Component& component) {
    const Automaton& automaton = component.automaton;
    std::vector<StateId> finals;
    Json choosing = Json::array();
    for (const StateId state : statesOf(automaton)) {
      if (component.isFinal[state])
        finals.push_back(state);
      if (const uint32_t depth = component.openChoices[state])
        choosing.push_back({{"state", automaton.stateName(state)}, {"depth", depth}});
    }
    printField("final", namesOf(automaton, finals));
    printField("choosing", choosing);
  }

  void printAutomata(const Network& network) {
    printList("automata", network.components);
    printList("probes", network.probes);
  }

  std::ostream& out_;
  const Vocabulary& vocabulary_;
  const Sources& sources_;
};

} // namespace

void printAsJson(std::ostream& out, const Module& module, const Sources& sources) {
  std::visit([&](const auto& form) { Printer(out, form.vocabulary, sources).print(form); }, module);
}

} // namespace icm

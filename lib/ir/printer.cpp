#include "ir/printer.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <ostream>

namespace icm {
namespace {

class Printer {
public:
  Printer(std::ostream& out, const Vocabulary& vocabulary, const Sources* origins, bool listsStates)
      : out_(out), vocabulary_(vocabulary), origins_(origins), listsStates_(listsStates) {}

  template <class Form>
  void print(const Form& form) {
    printDeclarations();
    printAutomata(form);
    for (const Property& property : form.checks)
      out_ << "check " << spellWithName(property) << '\n';
  }

private:
  void printDeclarations() {
    for (const Channel& channel : vocabulary_.channels) {
      out_ << "channel " << channel.name;
      if (channel.faults != Faults::Insertion)
        out_ << ' ' << spell(channel.faults);
      if (channel.capacity)
        out_ << " capacity " << *channel.capacity;
      out_ << '\n';
    }
    out_ << "alphabet";
    for (const std::string& message : vocabulary_.alphabet)
      out_ << ' ' << message;
    out_ << '\n';
  }

  void printAutomata(const Machine& machine) {
    printInitAndMarks(machine.control);
    printEdges(machine.control);
  }

  void printAutomata(const Network& network) {
    for (const Component& component : network.components) {
      const Automaton& automaton = component.automaton;
      out_ << "\nautomaton " << component.name << '\n';
      printInitAndMarks(automaton);
      std::map<std::string, std::vector<StateId>> flagged;
      for (StateId state = 0; state < automaton.graph.stateCount(); ++state) {
        if (component.isFinal[state])
          flagged["final"].push_back(state);
        if (const uint32_t depth = component.openChoices[state])
          flagged[fmt::format("choosing {}", depth)].push_back(state);
        if (!component.mayHalt.empty() && component.mayHalt[state])
          flagged["halting"].push_back(state);
        if (!component.atomicity.empty() && component.atomicity[state] != Atomicity::Outside)
          flagged[component.atomicity[state] == Atomicity::Start ? "atomic" : "within"].push_back(
              state);
      }
      for (const auto& [heading, states] : flagged)
        printStates(heading, automaton, states);
      printEdges(automaton);
    }
    for (const Probe& probe : network.probes) {
      out_ << "\nautomaton " << probe.name << "\nwhen " << spell(probe.condition) << '\n';
      printInitAndMarks(probe.automaton);
      printEdges(probe.automaton);
    }
  }

  void printStates(std::string_view heading, const Automaton& automaton,
                   const std::vector<StateId>& states) {
    out_ << heading;
    for (const StateId state : states)
      out_ << ' ' << automaton.stateName(state);
    out_ << '\n';
  }

  void printInitAndMarks(const Automaton& automaton) {
    if (listsStates_) {
      std::vector<StateId> all(automaton.graph.stateCount());
      std::iota(all.begin(), all.end(), 0);
      printStates("states", automaton, all);
    }
    printStates("init", automaton, {automaton.graph.initial()});
    for (const Mark& mark : automaton.marks)
      printStates("mark " + mark.name, automaton, mark.states);
  }

  void printEdges(const Automaton& automaton) {
    const std::vector<Edge>& edges = automaton.graph.edges();
    for (const Edge& edge : edges) {
      if (!automaton.stateNames.empty() && &edges.back() - &edge >= ptrdiff_t{LookAhead})
        __builtin_prefetch(&automaton.stateNames[(&edge)[LookAhead].to]);
      out_ << automaton.stateName(edge.from) << " -> " << automaton.stateName(edge.to) << " : "
           << vocabulary_.spell(edge.label);
      if (origins_ != nullptr && edge.origin != 0)
        out_ << "  # " << origins_->describe(edge.origin);
      out_ << '\n';
    }
  }

  std::ostream& out_;
  const Vocabulary& vocabulary_;
  const Sources* origins_;
  bool listsStates_;
};

std::string className(const Vocabulary& vocabulary, bool testsOccurrence) {
  const auto all = [&](Faults faults) {
    return std::ranges::all_of(vocabulary.channels,
                               [&](const Channel& channel) { return channel.faults == faults; });
  };
  if (all(Faults::Insertion))
    return testsOccurrence ? "ICMOT" : "ICMET";
  if (all(Faults::Lossy))
    return "lossy channel machine";
  return all(Faults::Perfect) ? "perfect channel machine" : "mixed channel machine";
}

std::string summarize(const Vocabulary& vocabulary, const std::vector<const Automaton*>& automata) {
  uint64_t states = 0;
  uint64_t edges = 0;
  bool testsOccurrence = false;
  for (const Automaton* automaton : automata) {
    const Graph* graph = &automaton->graph;
    states += graph->stateCount();
    edges += graph->edges().size();
    for (const Edge& edge : graph->edges())
      testsOccurrence = testsOccurrence || edge.label.action == Action::NotIn;
  }
  // No thousands separators: scripts read this line.
  const auto amount = [](uint64_t number, std::string_view noun) {
    return fmt::format("{} {}{}", number, noun, number == 1 ? "" : "s");
  };
  return fmt::format("{}, {}, {}, {}, {}", className(vocabulary, testsOccurrence),
                     amount(states, "state"), amount(edges, "edge"),
                     amount(vocabulary.channels.size(), "channel"),
                     amount(vocabulary.alphabet.size(), "message"));
}

} // namespace

std::string spellWithName(const Property& check) {
  return (check.wording.empty() ? "" : check.text + ": ") + spell(check);
}

void printModule(std::ostream& out, const Module& module, const Sources* origins) {
  out << "format 1\n";
  std::visit([&](const auto& form) { Printer(out, form.vocabulary, origins, false).print(form); },
             module);
}

void printAutomata(std::ostream& out, const Network& network, const Sources* origins) {
  Printer(out, network.vocabulary, origins, true).print(network);
}

std::string summarize(const Module& module) {
  const std::vector<const Automaton*> automata = automataOf(module);
  if (const auto* machine = std::get_if<Machine>(&module))
    return summarize(machine->vocabulary, automata);
  return fmt::format("{}, in a network of {} {}",
                     summarize(std::get<Network>(module).vocabulary, automata), automata.size(),
                     automata.size() == 1 ? "automaton" : "automata");
}

} // namespace icm

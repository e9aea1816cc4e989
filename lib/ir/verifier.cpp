#include "ir/verifier.h"

#include "support/id_index.h"

#include <absl/container/flat_hash_set.h>
#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

namespace icm {
namespace {

using NameSet = absl::flat_hash_set<std::string_view>;

class Verifier {
public:
  Verifier(const Vocabulary& vocabulary, std::string_view producer)
      : vocabulary_(vocabulary), producer_(producer) {
    NameSet channels;
    for (const Channel& channel : vocabulary.channels)
      checkName(channel.name, channels);
    checkNames(vocabulary.alphabet);
    checkNames(vocabulary.events);
  }

  void require(bool condition, std::string_view problem, std::string_view name = "") const {
    if (!condition)
      throw std::logic_error(fmt::format("invalid IR after {}: {}{}", producer_, problem, name));
  }

  void checkName(std::string_view name, NameSet& seen) const {
    checkSpelling(name);
    require(seen.insert(name).second, "a name is used twice: ", name);
  }

  void checkAutomaton(const Automaton& automaton) {
    const uint32_t count = automaton.graph.stateCount();
    require(automaton.graph.initial() < count, "the initial state does not exist");
    require(automaton.stateNames.empty() || automaton.stateNames.size() == count,
            "not every state has a name");
    checkNames(automaton.stateNames);
    for (const Edge& edge : automaton.graph.edges()) {
      require(edge.to < count, "an edge leads to no state");
      checkLabel(edge.label);
    }
    NameSet own;
    for (const Mark& mark : automaton.marks) {
      checkName(mark.name, own);
      marks_.insert(mark.name);
      require(std::ranges::adjacent_find(mark.states, std::greater_equal()) == mark.states.end() &&
                  (mark.states.empty() || mark.states.back() < count),
              "a mark's states are out of order or out of range: ", mark.name);
    }
  }

  void checkProperties(const std::vector<Property>& properties) const {
    for (const Property& property : properties) {
      require(property.formulas.size() == formulaCount(property.question),
              "a property has the wrong number of formulas");
      for (const Formula& formula : property.formulas)
        checkFormula(formula, property.question);
    }
  }

  void checkFormula(const Formula& formula, Question question) const {
    require(allows(question, formula.connective), "a property has an operator of another logic");
    require(formula.connective != Connective::Mark || marks_.contains(formula.mark) ||
                isChannelAtom(formula.mark) || isLengthAtom(formula.mark),
            "a property names no mark: ", formula.mark);
    for (const Formula& operand : formula.operands)
      checkFormula(operand, question);
  }

private:
  void checkSpelling(std::string_view name) const {
    require(!name.empty() && name.find_first_of(" \t\n!?#:") == std::string_view::npos,
            "a name cannot be printed: ", name);
  }

  /// There may be millions, so their slots are fetched ahead.
  void checkNames(const std::vector<std::string>& names) const {
    IdIndex seen(names.size());
    for (uint32_t id = 0; id < names.size(); ++id) {
      if (id + LookAhead < names.size())
        seen.prefetch(hashOfBytes(names[id + LookAhead]));
      const std::string& name = names[id];
      const uint64_t hash = hashOfBytes(name);
      checkSpelling(name);
      require(!seen.find(hash, [&](uint32_t other) { return names[other] == name; }),
              "a name is used twice: ", name);
      seen.add(hash, id);
    }
  }

  /// Unused fields must be zero, because passes compare labels whole.
  void checkLabel(const Label& label) const {
    require(label.channel < (label.usesChannel() ? vocabulary_.channels.size() : 1),
            "a label names no channel");
    if (label.isHandshake())
      require(label.message < vocabulary_.events.size(), "a handshake names no event");
    else if (label.fairBranch() == 0 && label != GivingWay)
      require(label.message < (label.usesMessage() ? vocabulary_.alphabet.size() : 1),
              "a label names no message");
  }

  const Vocabulary& vocabulary_;
  std::string_view producer_;
  NameSet marks_;
};

} // namespace

void verify(const Machine& machine, std::string_view producer) {
  Verifier verifier(machine.vocabulary, producer);
  verifier.require(machine.vocabulary.events.empty(), "a flat machine has handshakes");
  verifier.checkAutomaton(machine.control);
  verifier.checkProperties(machine.checks);
}

void verify(const Network& network, std::string_view producer) {
  Verifier verifier(network.vocabulary, producer);
  verifier.require(!network.components.empty(), "a network has no automaton");
  NameSet names;
  for (const Component& component : network.components) {
    verifier.checkName(component.name, names);
    verifier.checkAutomaton(component.automaton);
    const uint32_t count = component.automaton.graph.stateCount();
    verifier.require(component.openChoices.size() == count && component.isFinal.size() == count &&
                         component.atomicity.size() % count == 0 &&
                         component.mayHalt.size() % count == 0,
                     "state flags are missing in ", component.name);
  }
  for (const Probe& probe : network.probes)
    verifier.checkFormula(probe.condition, Question::Never);
  for (const Probe& probe : network.probes) {
    verifier.checkName(probe.name, names);
    verifier.checkAutomaton(probe.automaton);
  }
  verifier.checkProperties(network.checks);
}

} // namespace icm

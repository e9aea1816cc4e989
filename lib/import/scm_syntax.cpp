#include "import/scm_syntax.h"

#include "import/tokens.h"
#include "ir/machine.h"
#include "support/sorted.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

namespace icm::scm {
namespace {

/// Part of an automaton under construction, by Thompson's method.
struct Fragment {
  uint32_t start;
  uint32_t end;
};

class Parser {
public:
  Parser(const SourceFile& file, Diagnostics& diagnostics)
      : tokens_(file, LineComment), diagnostics_(diagnostics) {}

  System parse() {
    tokens_.expect("scm");
    tokens_.word("the name of the system");
    tokens_.expect(":");
    readChannels();
    if (tokens_.takeIf("parameters")) {
      tokens_.expect(":");
      for (const Variable& parameter : readDeclarations())
        messages_.intern(parameter.name);
    }
    system_.vocabulary.alphabet = messages_.names();
    do
      readAutomaton();
    while (tokens_.peek() == "automaton");
    const bool hasThresholds = tokens_.takeIf("threshold");
    if (hasThresholds)
      skipThresholds();
    if (tokens_.takeIf("bad_states")) {
      tokens_.expect(":");
      while (!tokens_.atEnd())
        system_.badSets.push_back(readBadSet());
    }
    if (!tokens_.atEnd())
      tokens_.failExpecting(hasThresholds
                                ? "',' or 'bad_states'"
                                : "'to', 'state', 'automaton', 'threshold' or 'bad_states'");
    return std::move(system_);
  }

private:
  void readChannels() {
    tokens_.expect("nb_channels");
    tokens_.expect("=");
    const std::string_view digits = tokens_.peek();
    const int64_t count = tokens_.number("the number of channels");
    if (std::cmp_greater(count, MaxChannels))
      tokens_.fail(digits,
                   fmt::format("there may be at most {} channels", withCommas(MaxChannels)));
    tokens_.expect(";");
    std::vector<Channel>& channels = system_.vocabulary.channels;
    for (int64_t channel = 0; channel < count; ++channel)
      channels.push_back({std::to_string(channel), Faults::Perfect});
    while (tokens_.takeIf("lossy")) {
      tokens_.expect(":");
      do
        channels[readChannel()].faults = Faults::Lossy;
      while (tokens_.takeIf(","));
      tokens_.takeIf(";");
    }
  }

  ChannelId readChannel() {
    const std::string_view digits = tokens_.peek();
    const size_t channel = tokens_.number("a channel's number");
    const size_t count = system_.vocabulary.channels.size();
    if (channel >= count)
      tokens_.fail(digits, fmt::format("there is no channel {}: nb_channels is {}, and they are "
                                       "numbered from 0",
                                       channel, count));
    return channel;
  }

  uint32_t readKnown(const NameTable& names, std::string_view what) {
    const std::string_view name = tokens_.word(fmt::format("a name for the {}", what));
    const std::optional<uint32_t> id = names.find(name);
    if (!id)
      tokens_.fail(
          name, fmt::format("undeclared {} '{}'{}", what, name, didYouMean(name, names.names())));
    return *id;
  }

  std::vector<Variable> readDeclarations() {
    std::vector<Variable> variables;
    NameTable names;
    while (tokens_.peek() == "int" || tokens_.peek() == "real") {
      const bool isInt = tokens_.take() == "int";
      do {
        Variable variable{tokens_.word("a name"), isInt};
        if (names.intern(variable.name) < variables.size())
          tokens_.fail(variable.name, fmt::format("'{}' is declared twice", variable.name));
        if (tokens_.takeIf("="))
          variable.initial = readExpr(variables);
        variables.push_back(std::move(variable));
      } while (tokens_.takeIf(","));
      tokens_.expect(";");
    }
    return variables;
  }

  // Automata

  /// `007` and `7` are one state.
  std::string readStateName() {
    return tokens_.atNumber() ? std::to_string(tokens_.number("a state"))
                              : std::string(tokens_.word("a state"));
  }

  StateId readState(Automaton& automaton) {
    const std::string_view token = tokens_.peek();
    const StateId state = automaton.states.intern(readStateName());
    if (state == automaton.transitions.size()) {
      automaton.transitions.emplace_back();
      undeclared_.emplace(state, token);
    }
    return state;
  }

  void readAutomaton() {
    tokens_.expect("automaton");
    Automaton& automaton = system_.automata.emplace_back();
    automaton.name = tokens_.word("the automaton's name");
    if (automatonNames_.intern(automaton.name) + 1 < system_.automata.size())
      tokens_.fail(automaton.name, fmt::format("automaton '{}' is declared twice", automaton.name));
    tokens_.expect(":");
    automaton.variables = readDeclarations();
    automaton.initialOrigin = tokens_.spanOf(tokens_.expect("initial")).begin;
    tokens_.expect(":");
    do
      automaton.initial.push_back(readState(automaton));
    while (tokens_.takeIf(","));
    tokens_.takeIf(";");
    sortUnique(automaton.initial);
    while (tokens_.takeIf("state")) {
      const StateId state = readState(automaton);
      undeclared_.erase(state);
      tokens_.expect(":");
      while (tokens_.peek() == "to") {
        Transition transition = readTransition(automaton);
        automaton.transitions[state].push_back(std::move(transition));
      }
    }
    for (const auto& [state, token] : std::exchange(undeclared_, {}))
      diagnostics_.warning(tokens_.spanOf(token),
                           fmt::format("'{}' has no line 'state {}', so this state has no edges",
                                       automaton.name, token));
  }

  Transition readTransition(Automaton& automaton) {
    Transition transition{.origin = tokens_.spanOf(tokens_.expect("to")).begin};
    transition.to = readState(automaton);
    tokens_.expect(":");
    tokens_.expect("when");
    transition.guard = readExpr(automaton.variables);
    if (tokens_.takeIf(",") && tokens_.peek() != "with") {
      Label& label = transition.label;
      label.channel = readChannel();
      if (tokens_.peek() != "!" && tokens_.peek() != "?")
        tokens_.failExpecting("'!' or '?'");
      label.action = tokens_.take() == "!" ? Action::Write : Action::Read;
      label.message = readKnown(messages_, "message");
      tokens_.takeIf(",");
    }
    if (tokens_.takeIf("with")) {
      do {
        Expr target = ExprReader(tokens_, messages_, automaton.variables).readName();
        tokens_.expect("=");
        transition.assignments.push_back({std::move(target), readExpr(automaton.variables)});
      } while (tokens_.takeIf(","));
    }
    tokens_.expect(";");
    return transition;
  }

  /// A hint for McScM's widening, on the variables of any automaton. It changes no verdict.
  void skipThresholds() {
    std::vector<Variable> variables;
    for (const Automaton& automaton : system_.automata)
      for (const Variable& variable : automaton.variables)
        variables.push_back({variable.name});
    tokens_.expect(":");
    do
      readExpr(variables);
    while (tokens_.takeIf(","));
    tokens_.takeIf(";");
  }

  Expr readExpr(const std::vector<Variable>& variables) {
    return ExprReader(tokens_, messages_, variables).read();
  }

  // Bad states

  BadSet readBadSet() {
    BadSet set{tokens_.spanOf(tokens_.expect("("))};
    while (tokens_.takeIf("automaton"))
      set.positions.push_back(readPosition(set));
    if (tokens_.takeIf("with")) {
      set.contentsSpan = tokens_.spanOf(tokens_.peek());
      const Fragment whole = readAlternatives(set);
      set.contents.initial = {whole.start};
      set.contents.finals = {whole.end};
    }
    tokens_.expect(")");
    return set;
  }

  Position readPosition(const BadSet& set) {
    const std::string_view name = tokens_.peek();
    Position position{readKnown(automatonNames_, "automaton")};
    // McScM's manual asks for both positions at once, but McScM itself does not.
    if (std::ranges::count(set.positions, position.automaton, &Position::automaton) > 0)
      tokens_.fail(name, fmt::format("this bracket names '{0}' twice; for either state, write "
                                     "'automaton {0} : in 1 : ... in 2 : ...'",
                                     name));
    const Automaton& automaton = system_.automata[position.automaton];
    tokens_.expect(":");
    do {
      tokens_.expect("in");
      const std::string_view token = tokens_.peek();
      const std::optional<StateId> state = automaton.states.find(readStateName());
      if (!state)
        tokens_.fail(token, fmt::format("'{}' has no state {}", automaton.name, token));
      tokens_.expect(":");
      position.alternatives.emplace_back(*state, readExpr(automaton.variables));
    } while (tokens_.peek() == "in");
    return position;
  }

  Fragment readAlternatives(BadSet& set) {
    Nfa& nfa = set.contents;
    const Fragment whole{nfa.addState(), nfa.addState()};
    do {
      const std::string_view first = tokens_.peek();
      const size_t index = set.alternatives.size();
      set.alternatives.emplace_back();
      uint32_t end = whole.start;
      do {
        const Fragment next = readRepeated(set);
        nfa.arcs.push_back({std::exchange(end, next.end), Arc::Epsilon, next.start});
      } while (tokens_.takeIf("."));
      nfa.arcs.push_back({end, Arc::Epsilon, whole.end});
      set.alternatives[index] = {tokens_.spanOf(tokens_.takenSince(first)), nfa.arcs.back()};
    } while (tokens_.takeIf("|"));
    return whole;
  }

  Fragment readRepeated(BadSet& set) {
    Nfa& nfa = set.contents;
    const Fragment part = readAtom(set);
    while (tokens_.takeIf("^")) {
      if (tokens_.takeIf("*"))
        nfa.arcs.push_back({part.start, Arc::Epsilon, part.end});
      else if (!tokens_.takeIf("+"))
        tokens_.failExpecting("'*' or '+'");
      nfa.arcs.push_back({part.end, Arc::Epsilon, part.start});
    }
    return part;
  }

  Fragment readAtom(BadSet& set) {
    Nfa& nfa = set.contents;
    if (tokens_.takeIf("(")) {
      const Fragment inner = tokens_.nested([&] { return readAlternatives(set); });
      tokens_.expect(")");
      return inner;
    }
    Letter letter = Arc::Epsilon;
    if (tokens_.takeIf("#"))
      letter = messages_.size();
    else if (!tokens_.atWord())
      tokens_.failExpecting("a message, '_', '#' or '('");
    else if (!tokens_.takeIf("_"))
      letter = readKnown(messages_, "message");
    const Fragment atom{nfa.addState(), nfa.addState()};
    nfa.arcs.push_back({atom.start, letter, atom.end});
    return atom;
  }

  Tokens tokens_;
  Diagnostics& diagnostics_;
  System system_;
  NameTable messages_;
  NameTable automatonNames_;
  /// The states of the current automaton that have no `state` line so far, and their first uses.
  std::map<StateId, std::string_view> undeclared_;
};

} // namespace

System parse(const SourceFile& file, Diagnostics& diagnostics) {
  return Parser(file, diagnostics).parse();
}

} // namespace icm::scm

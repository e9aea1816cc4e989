// KMC's session types, each read straight into an automaton.
#include "import/kmc_syntax.h"

#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace icm::kmc {
namespace {

class TypesReader {
public:
  explicit TypesReader(const SourceFile& file) : tokens_(file, LineComment) {}

  System read() {
    do
      readSessionType();
    while (!tokens_.atEnd());
    return std::move(system_);
  }

private:
  Exchange readExchange(StateId from) {
    const std::string_view partner = tokens_.word("a peer");
    const Action action = readDirection(tokens_);
    const MessageId message = system_.messages.intern(readTypedMessage(tokens_));
    return {from, 0, partner, action, message, tokens_.spanOf(partner).begin};
  }

  void readSessionType() {
    const std::string_view name = tokens_.word("a peer, as in 'A: B!hello; end'");
    if (system_.names.intern(name) < system_.peers.size())
      tokens_.fail(name, fmt::format("peer '{}' is declared twice", name));
    tokens_.expect(":");
    system_.peers.emplace_back();
    readType(NoId);
  }

  [[nodiscard]] bool atExchange() const {
    return tokens_.atWord() && (tokens_.peekSecond() == "!" || tokens_.peekSecond() == "?");
  }

  /// Binds each `rec x .` to the state that is made next. Says whether there was one.
  bool readBinders() {
    const size_t before = variables_.size();
    while (!atExchange() && tokens_.takeIf("rec")) {
      variables_.emplace_back(tokens_.word("a variable"), system_.peers.back().states.size());
      tokens_.expect(".");
    }
    return variables_.size() > before;
  }

  StateId readVariable() {
    const std::string_view name = tokens_.word("a message, '{', 'rec', 'end' or a variable");
    const auto known = std::views::reverse(variables_);
    const auto found = std::ranges::find(known, name, &Variable::first);
    if (found == known.end())
      tokens_.fail(name, fmt::format("no 'rec' around this binds '{}'{}", name,
                                     didYouMean(name, std::views::keys(variables_))));
    if (found->second == system_.peers.back().states.size())
      tokens_.fail(name, fmt::format("'{}' comes back to its 'rec' with no message between", name));
    return found->second;
  }

  /// Reads a type, and gives its first state. For a branch that is `choice`, unless it has a `rec`:
  /// the variable must not offer the other branches.
  StateId readType(StateId choice) {
    Peer& peer = system_.peers.back();
    const size_t outerVariables = variables_.size();
    StateId first = NoId;
    for (bool goesOn = true; goesOn; choice = NoId) {
      const bool hasBinder = readBinders();
      goesOn = atExchange();
      const bool acts = goesOn || tokens_.peek() == "{";
      if (choice != NoId && !acts)
        tokens_.failExpecting("a message to start this branch");
      StateId state = choice;
      if (!acts && !tokens_.takeIf("end"))
        state = readVariable();
      else if (choice == NoId || hasBinder)
        state = peer.states.intern(fmt::format("q{}", peer.states.size()));
      (first == NoId ? first : peer.exchanges.back().to) = state;
      if (goesOn) {
        peer.exchanges.push_back(readExchange(state));
        tokens_.expect(";");
      } else if (acts) {
        readBranches(state);
      }
    }
    variables_.resize(outerVariables);
    return first;
  }

  void readBranches(StateId choice) {
    std::vector<Exchange>& exchanges = system_.peers.back().exchanges;
    tokens_.expect("{");
    do {
      const size_t firstNew = exchanges.size();
      const StateId start = tokens_.nested([&] { return readType(choice); });
      for (size_t index = firstNew, end = exchanges.size(); start != choice && index < end; ++index)
        if (Exchange copy = exchanges[index]; std::exchange(copy.from, choice) == start)
          exchanges.push_back(copy);
    } while (tokens_.takeIf(","));
    if (!tokens_.takeIf("}"))
      tokens_.failExpecting("',' or '}'");
  }

  using Variable = std::pair<std::string_view, StateId>;

  Tokens tokens_;
  System system_;
  std::vector<Variable> variables_; ///< Those in scope, innermost last.
};

} // namespace

System readSessionTypes(const SourceFile& file) {
  return TypesReader(file).read();
}

} // namespace icm::kmc

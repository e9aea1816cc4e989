#include "import/kmc.h"

#include "import/tokens.h"
#include "support/name_table.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace icm {
namespace {

constexpr std::string_view LineComment = "--";

/// An edge whose partner may not have been read yet.
struct Exchange {
  StateId from = 0;
  StateId to = 0;
  std::string_view partner;
  Action action = Action::Write;
  MessageId message = 0;
  Location origin = 0;
};

struct Peer {
  NameTable states;
  StateId initial = 0;
  std::vector<Exchange> exchanges;

  StateId addState() { return states.intern(fmt::format("q{}", states.size())); }
};

class KmcReader {
public:
  explicit KmcReader(const SourceFile& file) : tokens_(file, LineComment) {}

  Network read() {
    const bool hasAutomata = tokens_.peek() == ".";
    do {
      if (hasAutomata)
        readAutomaton();
      else
        readSessionType();
    } while (!tokens_.atEnd());
    for (uint32_t peer = 0; peer < peers_.size(); ++peer)
      addComponent(peer);
    network_.vocabulary.alphabet = messages_.names();
    network_.checks.push_back(plainProperty(Question::DeadlockFree));
    return std::move(network_);
  }

private:
  /// `PARTNER ! MESSAGE` or `PARTNER ? MESSAGE<TYPE>`
  Exchange readExchange(StateId from, Location origin) {
    Exchange exchange{from, 0, tokens_.word("a peer"), Action::Write, 0, origin};
    if (tokens_.takeIf("?"))
      exchange.action = Action::Read;
    else if (!tokens_.takeIf("!"))
      tokens_.failExpecting("'!' or '?'");
    std::string message(tokens_.word("a message"));
    if (tokens_.takeIf("<")) {
      message += fmt::format("<{}>", tokens_.word("a type"));
      tokens_.expect(">");
    }
    exchange.message = messages_.intern(message);
    return exchange;
  }

  void expectDirective(std::string_view name) {
    if (tokens_.peek() != "." || tokens_.peekSecond() != name)
      tokens_.failExpecting(fmt::format("'.{}'", name));
    tokens_.take();
    tokens_.take();
  }

  void readAutomaton() {
    names_.intern(std::to_string(peers_.size()));
    Peer& peer = peers_.emplace_back();
    expectDirective("outputs");
    expectDirective("state");
    tokens_.expect("graph");
    while (tokens_.atWord()) {
      const std::string_view from = tokens_.take();
      Exchange exchange = readExchange(peer.states.intern(from), tokens_.spanOf(from).begin);
      exchange.to = peer.states.intern(tokens_.word("the target state"));
      peer.exchanges.push_back(exchange);
    }
    expectDirective("marking");
    const std::string_view initial = tokens_.word("the initial state");
    if (!peer.exchanges.empty() && !peer.states.find(initial))
      tokens_.fail(initial, fmt::format("no edge has the state '{}'{}", initial,
                                        didYouMean(initial, peer.states.names())));
    peer.initial = peer.states.intern(initial);
    expectDirective("end");
  }

  void readSessionType() {
    const std::string_view name = tokens_.word("a peer, as in 'A: B!hello; end'");
    if (names_.intern(name) < peers_.size())
      tokens_.fail(name, fmt::format("peer '{}' is declared twice", name));
    tokens_.expect(":");
    peers_.emplace_back();
    readType(NoId);
  }

  [[nodiscard]] bool atExchange() const {
    return tokens_.atWord() && (tokens_.peekSecond() == "!" || tokens_.peekSecond() == "?");
  }

  /// Binds each `rec x .` to the state that is made next. Says whether there was one.
  bool readBinders() {
    const size_t before = variables_.size();
    while (!atExchange() && tokens_.takeIf("rec")) {
      variables_.emplace_back(tokens_.word("a variable"), peers_.back().states.size());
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
    if (found->second == peers_.back().states.size())
      tokens_.fail(name, fmt::format("'{}' comes back to its 'rec' with no message between", name));
    return found->second;
  }

  /// Reads a type, and gives its first state. For a branch that is `choice`, unless it has a `rec`:
  /// the variable must not offer the other branches.
  StateId readType(StateId choice) {
    Peer& peer = peers_.back();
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
        state = peer.addState();
      (first == NoId ? first : peer.exchanges.back().to) = state;
      if (goesOn) {
        peer.exchanges.push_back(readExchange(state, tokens_.spanOf(tokens_.peek()).begin));
        tokens_.expect(";");
      } else if (acts) {
        readBranches(state);
      }
    }
    variables_.resize(outerVariables);
    return first;
  }

  void readBranches(StateId choice) {
    std::vector<Exchange>& exchanges = peers_.back().exchanges;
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

  ChannelId channelOf(uint32_t peer, const Exchange& exchange) {
    const std::optional<uint32_t> partner = names_.find(exchange.partner);
    if (!partner)
      tokens_.fail(exchange.partner, fmt::format("there is no peer '{}'{}", exchange.partner,
                                                 didYouMean(exchange.partner, names_.names())));
    const auto [from, to] =
        exchange.action == Action::Write ? std::pair(peer, *partner) : std::pair(*partner, peer);
    std::vector<Channel>& channels = network_.vocabulary.channels;
    const auto [entry, isNew] = channelIds_.try_emplace({from, to}, channels.size());
    if (isNew)
      channels.push_back({names_.names()[from] + ">" + names_.names()[to], Faults::Perfect});
    return entry->second;
  }

  void addComponent(uint32_t id) {
    const Peer& peer = peers_[id];
    const std::string& name = names_.names()[id];
    std::vector<Edge> edges;
    edges.reserve(peer.exchanges.size());
    for (const Exchange& exchange : peer.exchanges)
      edges.push_back({exchange.from,
                       exchange.to,
                       {exchange.action, channelOf(id, exchange), exchange.message},
                       exchange.origin});
    Automaton automaton{Graph(peer.states.size(), peer.initial, std::move(edges)),
                        peer.states.names()};
    for (StateId state = 0; state < peer.states.size(); ++state)
      automaton.marks.push_back({name + "." + automaton.stateNames[state], {state}});
    network_.components.push_back(componentOf(name, std::move(automaton)));
  }

  using Variable = std::pair<std::string_view, StateId>;

  Tokens tokens_;
  NameTable names_;
  std::vector<Peer> peers_;
  NameTable messages_;
  std::vector<Variable> variables_; ///< Those in scope, innermost last.
  std::map<std::pair<uint32_t, uint32_t>, ChannelId> channelIds_;
  Network network_;
};

} // namespace

Network importKmc(const SourceFile& file) {
  return KmcReader(file).read();
}

bool looksLikeKmc(const SourceFile& file) {
  const std::string_view text = file.text;
  if (text.substr(std::min(text.find_first_not_of(" \t\n"), text.size())).starts_with(LineComment))
    return true;
  return Tokens::startsSo(file, LineComment, [](const Tokens& tokens) {
    return tokens.peek() == "." || (tokens.atWord() && tokens.peekSecond() == ":");
  });
}

} // namespace icm

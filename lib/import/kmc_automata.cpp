// `.outputs ... .end`, which KMC and ChorGram cut into names differently: `a <b> c` is a message
// with a type and a state to KMC, and three names to ChorGram.
#include "import/kmc_syntax.h"

#include "support/text.h"

#include <fmt/core.h>

namespace icm::kmc {
namespace {

enum class Dialect : uint8_t { Kmc, ChorGram };

class AutomataReader {
public:
  AutomataReader(const SourceFile& file, Dialect dialect)
      : tokens_(file, LineComment), isChorGram_(dialect == Dialect::ChorGram) {}

  System read() {
    system_.isNumbered = true;
    do
      readAutomaton();
    while (!tokens_.atEnd());
    return std::move(system_);
  }

private:
  [[nodiscard]] bool atName() const {
    const std::string_view next = tokens_.peek();
    return isChorGram_ ? !tokens_.atEnd() && next != "." && next != "!" && next != "?"
                       : tokens_.atWord();
  }

  /// To ChorGram, a name is all up to the next blank. One of `stops` ends it too.
  std::string_view readName(std::string_view what, std::string_view stops = "") {
    if (!atName())
      tokens_.failExpecting(what);
    if (!isChorGram_)
      return tokens_.take();
    const std::string_view rest = tokens_.rest();
    size_t length = 1;
    for (; length < rest.size() && Tokens::Blanks.find(rest[length]) == std::string_view::npos &&
           stops.find(rest[length]) == std::string_view::npos && rest.substr(length, 2) != "/*";
         ++length)
      if (rest.substr(length, 2) == LineComment)
        tokens_.fail(rest.substr(length, 2),
                     "this '--' starts a comment in KMC, and is part of the name in ChorGram; put "
                     "a blank before it, or change the name");
    return tokens_.takeText(length);
  }

  void expectDirective(std::string_view name) {
    if (tokens_.peek() != "." || tokens_.peekSecond() != name)
      tokens_.failExpecting(fmt::format("'.{}'", name));
    tokens_.take();
    tokens_.take();
  }

  void readHeading() {
    std::string_view place = tokens_.peek();
    std::string name = std::to_string(system_.peers.size());
    expectDirective("outputs");
    if (isChorGram_ && atName())
      name = place = readName("a name");
    if (system_.names.intern(name) < system_.peers.size())
      tokens_.fail(place, fmt::format("peer '{}' is declared twice", name));
    expectDirective("state");
    tokens_.expect("graph");
  }

  /// `FROM PARTNER ! MESSAGE TO`, or `FROM tau TO`
  void readEdge(Peer& peer) {
    const std::string_view from = readName("a state");
    Exchange exchange{.from = peer.states.intern(from), .origin = tokens_.spanOf(from).begin};
    const std::string_view partner = readName("a peer", "!?");
    if (!isChorGram_ || partner != "tau" || !atName()) {
      exchange.partner = partner;
      exchange.action = readDirection(tokens_);
      exchange.message = isChorGram_ ? system_.messages.intern(readName("a message"))
                                     : system_.messages.intern(readTypedMessage(tokens_));
    }
    exchange.to = peer.states.intern(readName("the target state"));
    peer.exchanges.push_back(exchange);
  }

  void readAutomaton() {
    readHeading();
    Peer& peer = system_.peers.emplace_back();
    while (atName())
      readEdge(peer);
    expectDirective("marking");
    const std::string_view initial = readName("the initial state");
    if (!peer.exchanges.empty() && !peer.states.find(initial))
      tokens_.fail(initial, fmt::format("no edge has the state '{}'{}", initial,
                                        didYouMean(initial, peer.states.names())));
    peer.initial = peer.states.intern(initial);
    expectDirective("end");
  }

  Tokens tokens_;
  bool isChorGram_;
  System system_;
};

} // namespace

System readAutomata(const SourceFile& file) {
  try {
    return AutomataReader(file, Dialect::Kmc).read();
  } catch (const InputError& first) {
    try {
      return AutomataReader(file, Dialect::ChorGram).read();
    } catch (const InputError& second) {
      // The reading that got further is more likely the one that was meant.
      if (first.diagnostic().span.begin > second.diagnostic().span.begin)
        throw InputError(first);
      throw;
    }
  }
}

} // namespace icm::kmc

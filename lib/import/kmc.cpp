#include "import/kmc.h"

#include "import/kmc_syntax.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <map>

namespace icm {
namespace {

// What would cut a name short, or make two names one, where it is put.
constexpr std::string_view InFlatForm = "%!?#:";
constexpr std::string_view InTupleOrMark = ",()[]&|>";
constexpr std::string_view InChannelOrMark = ",()[]&|>.@";

/// `a:b` as `a%3Ab`. Different names stay different.
std::string percentEncoded(std::string_view name, std::string_view alsoReserved = "") {
  std::string text;
  for (const char c : name)
    if (const auto byte = static_cast<unsigned char>(c);
        byte < ' ' || byte == 0x7F || InFlatForm.find(c) != std::string_view::npos ||
        alsoReserved.find(c) != std::string_view::npos)
      text += fmt::format("%{:02X}", byte);
    else
      text += c;
  return text;
}

class NetworkOfPeers {
public:
  NetworkOfPeers(const SourceFile& file, const kmc::System& system)
      : file_(file), system_(system) {}

  Network build() {
    for (uint32_t peer = 0; peer < system_.peers.size(); ++peer)
      addComponent(peer);
    for (const std::string& message : system_.messages.names())
      network_.vocabulary.alphabet.push_back(percentEncoded(message));
    network_.checks.push_back(plainProperty(Question::DeadlockFree));
    return std::move(network_);
  }

private:
  [[nodiscard]] std::string nameOfPeer(uint32_t peer) const {
    return percentEncoded(system_.names.names()[peer], InChannelOrMark);
  }

  [[nodiscard]] uint32_t findPeer(std::string_view word) const {
    const std::optional<uint32_t> named = system_.names.find(word);
    uint32_t number = NoId;
    const bool isNumber =
        system_.isNumbered && word.find_first_not_of("0123456789") == std::string_view::npos;
    if (isNumber)
      std::from_chars(word.data(), word.data() + word.size(), number);
    if (number < system_.peers.size()) {
      if (named && named != number)
        throw InputError(file_.spanOf(word),
                         fmt::format("'{}' is the name of one peer and the number of another; "
                                     "start the name with a letter",
                                     word));
      return number;
    }
    if (named)
      return *named;
    throw InputError(file_.spanOf(word),
                     fmt::format("there is no peer '{}'{}", word,
                                 isNumber ? fmt::format(": the file has {}, numbered from 0",
                                                        counted(system_.peers.size(), "peer"))
                                          : didYouMean(word, system_.names.names())));
  }

  Label labelOf(uint32_t peer, const kmc::Exchange& exchange) {
    if (exchange.action == Action::Skip)
      return {};
    const uint32_t partner = findPeer(exchange.partner);
    const auto [from, to] =
        exchange.action == Action::Write ? std::pair(peer, partner) : std::pair(partner, peer);
    std::vector<Channel>& channels = network_.vocabulary.channels;
    const auto [entry, isNew] = channelIds_.try_emplace({from, to}, channels.size());
    if (isNew)
      channels.push_back({nameOfPeer(from) + ">" + nameOfPeer(to), Faults::Perfect});
    return {exchange.action, entry->second, exchange.message};
  }

  void addComponent(uint32_t id) {
    const kmc::Peer& peer = system_.peers[id];
    const std::string name = nameOfPeer(id);
    std::vector<Edge> edges;
    edges.reserve(peer.exchanges.size());
    for (const kmc::Exchange& exchange : peer.exchanges)
      edges.push_back({exchange.from, exchange.to, labelOf(id, exchange), exchange.origin});
    Automaton automaton{Graph(peer.states.size(), peer.initial, std::move(edges))};
    for (StateId state = 0; state < peer.states.size(); ++state) {
      automaton.stateNames.push_back(percentEncoded(peer.states.names()[state], InTupleOrMark));
      automaton.marks.push_back({name + "." + automaton.stateNames.back(), {state}});
    }
    network_.components.push_back(componentOf(name, std::move(automaton)));
  }

  const SourceFile& file_;
  const kmc::System& system_;
  std::map<std::pair<uint32_t, uint32_t>, ChannelId> channelIds_;
  Network network_;
};

} // namespace

Network importKmc(const SourceFile& file) {
  const bool hasAutomata = Tokens(file, kmc::LineComment).peek() == ".";
  const kmc::System system = hasAutomata ? kmc::readAutomata(file) : kmc::readSessionTypes(file);
  return NetworkOfPeers(file, system).build();
}

bool looksLikeKmc(const SourceFile& file) {
  const std::string_view text = file.text;
  if (text.substr(std::min(text.find_first_not_of(" \t\n"), text.size()))
          .starts_with(kmc::LineComment))
    return true;
  return Tokens::startsSo(file, kmc::LineComment, [](const Tokens& tokens) {
    return tokens.peek() == "." || (tokens.atWord() && tokens.peekSecond() == ":");
  });
}

} // namespace icm

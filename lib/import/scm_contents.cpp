#include "import/scm_contents.h"

#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace icm::scm {
namespace {

/// About a second. Some short expressions have automata of exponential size.
constexpr uint64_t MaxWork = 1 << 25;
constexpr uint64_t WorkPerArc = 4;

/// The words of `nfa` that have a `#` between each two channels.
Dfa wellFormedPart(const Nfa& nfa, const Vocabulary& vocabulary, Budget& budget) {
  const Letter separator = vocabulary.alphabet.size();
  const uint32_t last = std::max<uint32_t>(vocabulary.channels.size(), 1) - 1;
  const Dfa words(nfa, budget);
  if (words.isEmpty())
    return {};
  // Each state of `words`, in each channel that a word can get to there.
  Nfa placed{1, {}, {0}};
  std::vector<std::pair<uint32_t, ChannelId>> places{{0, 0}};
  std::map<std::pair<uint32_t, ChannelId>, uint32_t> ids{{places[0], 0}};
  for (uint32_t from = 0; from < placed.stateCount; ++from) {
    const auto [state, channel] = places[from];
    if (channel == last && words.isFinal(state))
      placed.finals.push_back(from);
    for (const Arc& arc : words.arcsFrom(state)) {
      budget.tick(WorkPerArc);
      const bool isSeparator = arc.letter == separator;
      if (isSeparator ? channel == last : vocabulary.channels.empty())
        continue;
      const auto [to, isNew] =
          ids.try_emplace({arc.to, channel + (isSeparator ? 1 : 0)}, placed.stateCount);
      if (isNew) {
        placed.addState();
        places.push_back(to->first);
      }
      placed.arcs.push_back({from, arc.letter, to->second});
    }
  }
  return {std::move(placed), budget};
}

class ReaderBuilder {
public:
  ReaderBuilder(const Dfa& words, const Vocabulary& vocabulary, const std::set<Label>& written)
      : words_(words), separator_(vocabulary.alphabet.size()), written_(written),
        matched_(words.stateCount()), channelOf_(words.stateCount()) {
    for (const Arc& arc : words.arcs()) // Breadth first, so the source is known.
      channelOf_[arc.to] = channelOf_[arc.from] + (arc.letter == separator_ ? 1 : 0);
  }

  icm::Automaton build(const std::string& mark, Location origin) {
    std::vector<Edge> edges;
    std::vector<uint32_t> states;
    std::map<uint32_t, StateId> ids;
    const auto idOf = [&](uint32_t state) {
      const auto [entry, isNew] = ids.try_emplace(pastFreeChannels(state), states.size());
      if (isNew)
        states.push_back(entry->first);
      return entry->second;
    };
    for (StateId from = idOf(0); from < states.size(); ++from) {
      const uint32_t state = states[from];
      if (state == matched_)
        continue;
      for (const Arc& arc : words_.arcsFrom(state))
        if (arc.letter != separator_)
          edges.push_back(
              {from, idOf(arc.to), {Action::Read, channelOf_[state], arc.letter}, origin});
      if (const uint32_t next = afterChannel(state); next != NoId)
        edges.push_back({from, idOf(next), {Action::Empty, channelOf_[state]}, origin});
    }
    return {Graph(states.size(), 0, std::move(edges)), {}, {{mark, {ids.at(matched_)}}}};
  }

private:
  /// Where the word goes on if this channel ends here, or NoId.
  [[nodiscard]] uint32_t afterChannel(uint32_t state) const {
    if (words_.isFinal(state))
      return matched_;
    const Arc& last = words_.arcsFrom(state).back();
    return last.letter == separator_ ? last.to : NoId;
  }

  /// Whether the rest of the channel makes no difference, whatever it holds.
  [[nodiscard]] bool isFree(uint32_t state) const {
    const std::span<const Arc> arcs = words_.arcsFrom(state);
    const auto stays = [&](const Arc& arc) { return arc.to == state || arc.letter == separator_; };
    const auto isTaken = [&](const Label& write) {
      return write.channel != channelOf_[state] ||
             std::ranges::binary_search(arcs, write.message, {}, &Arc::letter);
    };
    return afterChannel(state) != NoId && std::ranges::all_of(arcs, stays) &&
           std::ranges::all_of(written_, isTaken);
  }

  [[nodiscard]] uint32_t pastFreeChannels(uint32_t state) const {
    while (state != matched_ && isFree(state))
      state = afterChannel(state);
    return state;
  }

  const Dfa& words_;
  Letter separator_;
  const std::set<Label>& written_;
  uint32_t matched_; ///< One past the states of `words_`.
  std::vector<ChannelId> channelOf_;
};

} // namespace

icm::Automaton readerOfContents(const BadSet& set, const std::string& mark,
                                const Vocabulary& vocabulary, const std::set<Label>& written) {
  if (!set.hasContents())
    return {{}, {}, {{mark, {0}}}};
  const Nfa& nfa = set.contents;
  Budget budget;
  Dfa words;
  if (!budget.within(MaxWork, [&] { words = wellFormedPart(nfa, vocabulary, budget); }))
    throw InputError(set.contentsSpan, "this expression is too large to be made an automaton");
  if (const size_t channels = vocabulary.channels.size(); words.isEmpty())
    throw InputError(set.contentsSpan,
                     fmt::format("this matches no contents of {}: each word needs {} '#'",
                                 counted(channels, "channel"), std::max<size_t>(channels, 1) - 1));
  return ReaderBuilder(words, vocabulary, written).build(mark, set.contentsSpan.begin);
}

} // namespace icm::scm

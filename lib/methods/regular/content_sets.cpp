#include "methods/regular/content_sets.h"

#include "support/sorted.h"

#include <algorithm>

namespace icm {
namespace {

// The last field of a key. The values below these are an action and a direction.
constexpr uint32_t Union = NoId;
constexpr uint32_t Intersection = NoId - 1;

uint32_t follow(const Dfa& dfa, uint32_t state, Letter letter) {
  const std::span<const Arc> arcs = dfa.arcsFrom(state);
  const auto found = std::ranges::lower_bound(arcs, letter, {}, &Arc::letter);
  return found != arcs.end() && found->letter == letter ? found->to : NoId;
}

/// Adds to `nfa` an arc like `separator` with `letter` put before it, or after it.
void addInserted(Nfa& nfa, const Arc& separator, Letter letter, bool isBefore) {
  const uint32_t middle = nfa.addState();
  nfa.arcs.push_back({separator.from, isBefore ? letter : separator.letter, middle});
  nfa.arcs.push_back({middle, isBefore ? separator.letter : letter, separator.to});
}

} // namespace

Letter ContentSets::Layer::letterOf(MessageId message) const {
  const uint32_t index = indexIn(messages, message);
  return index == NoId ? NoId : open + 1 + index;
}

ContentSets::ContentSets(const Graph& graph, const Rules& rules, Budget& budget)
    : rules_(rules), budget_(budget), channels_(channelsOf(graph)), layers_(channels_.size()),
      isSeparator_{true} {
  budget.tick(graph.edges().size());
  for (const Edge& edge : graph.edges())
    if (edge.label.action == Action::Write)
      layers_[indexIn(channels_, edge.label.channel)].messages.push_back(edge.label.message);
  for (Layer& layer : layers_) {
    sortUnique(layer.messages);
    layer.open = isSeparator_.size() - 1;
    layer.close = layer.open + layer.messages.size() + 1;
    isSeparator_.resize(layer.close);
    isSeparator_.push_back(true);
  }
  intern({});
}

const ContentSets::Layer& ContentSets::layerOf(ChannelId channel) const {
  return layers_[indexIn(channels_, channel)];
}

MessageId ContentSets::messageOf(Letter letter) const {
  if (isSeparator_[letter])
    return NoId;
  const Layer& layer = *std::ranges::lower_bound(layers_, letter, {}, &Layer::close);
  return layer.messages[letter - layer.open - 1];
}

SetId ContentSets::intern(Dfa dfa) {
  const auto [entry, isNew] = ids_.try_emplace(std::move(dfa), sets_.size());
  if (isNew)
    sets_.push_back(&entry->first);
  return entry->second;
}

std::vector<uint32_t> ContentSets::layersOf(SetId set) const {
  std::vector<uint32_t> layers((*this)[set].stateCount());
  for (const Arc& arc : (*this)[set].arcs()) // Breadth first, so the source is known.
    layers[arc.to] = layers[arc.from] + (isSeparator_[arc.letter] ? 1 : 0);
  return layers;
}

SetId ContentSets::productOf(
    const std::function<void(Nfa&, ChannelId, uint32_t, uint32_t)>& addWords) {
  Nfa nfa{2, {{0, 0, 1}}, {0}};
  uint32_t start = 1;
  for (const ChannelId channel : channels_) {
    const uint32_t end = nfa.addState();
    addWords(nfa, channel, start, end);
    start = nfa.addState();
    nfa.arcs.push_back({end, layerOf(channel).close, start});
  }
  nfa.finals = {start};
  return intern({std::move(nfa), budget_});
}

SetId ContentSets::allEmpty() {
  return productOf([](Nfa& nfa, ChannelId, uint32_t from, uint32_t to) {
    nfa.arcs.push_back({from, Arc::Epsilon, to});
  });
}

SetId ContentSets::blocked(std::span<const Blockage> blockages) {
  // Any word that has a letter in `required`, first or anywhere; or none, if it `mayBeEmpty`.
  const auto where = [&](ChannelId constrained, const std::function<bool(MessageId)>& isRequired,
                         bool isFirst, bool mayBeEmpty) {
    return productOf([&](Nfa& nfa, ChannelId channel, uint32_t from, uint32_t to) {
      const Layer& layer = layerOf(channel);
      const uint32_t behind = nfa.addState();
      nfa.arcs.push_back({behind, Arc::Epsilon, to});
      if (channel != constrained || mayBeEmpty)
        nfa.arcs.push_back({from, Arc::Epsilon, to});
      for (const MessageId message : layer.messages) {
        const Letter letter = layer.letterOf(message);
        nfa.arcs.push_back({behind, letter, behind});
        if (channel != constrained || isRequired(message))
          nfa.arcs.push_back({from, letter, behind});
        else if (!isFirst)
          nfa.arcs.push_back({from, letter, from});
      }
    });
  };
  SetId set = where(NoId, {}, false, true);
  for (const Blockage& blockage : blockages) {
    if (indexIn(channels_, blockage.channel) == NoId) // It stays empty, and was not worth keeping.
      continue;
    const auto isUnread = [&](MessageId message) {
      return indexIn(blockage.read, message) == NoId;
    };
    set = intersect(set, where(blockage.channel, isUnread, true, !blockage.mustHoldOne));
    for (const MessageId tested : blockage.tested)
      set = intersect(set, where(
                               blockage.channel,
                               [&](MessageId message) { return message == tested; }, false, false));
  }
  return set;
}

Nfa ContentSets::stepped(const Dfa& dfa, const Label& label, Direction direction) const {
  const Layer& layer = layerOf(label.channel);
  const Letter letter = layer.letterOf(label.message);
  Nfa nfa = dfa.asNfa();
  if (label.isTest()) {
    std::erase_if(nfa.arcs, [&](const Arc& arc) {
      return label.action == Action::NotIn ? arc.letter == letter
                                           : arc.letter > layer.open && arc.letter < layer.close;
    });
    return nfa;
  }
  const bool isWrite = label.action == Action::Write;
  const Letter separator = isWrite ? layer.close : layer.open;
  if (rules_.faults[label.channel] != (isWrite ? Faults::Lossy : Faults::Insertion))
    std::erase_if(nfa.arcs, [&](const Arc& arc) { return arc.letter == separator; });
  if (letter == NoId)
    return nfa;
  const bool lengthens = isWrite == (direction == Direction::Forwards);
  // To shorten, a pair of arcs becomes the separator alone.
  const auto [first, second] =
      isWrite ? std::pair(letter, separator) : std::pair(separator, letter);
  for (const Arc& arc : dfa.arcs())
    if (lengthens && arc.letter == separator)
      addInserted(nfa, arc, letter, isWrite);
    else if (!lengthens && arc.letter == first && follow(dfa, arc.to, second) != NoId)
      nfa.arcs.push_back({arc.from, separator, follow(dfa, arc.to, second)});
  return nfa;
}

template <class Compute>
SetId ContentSets::remembered(const Key& key, Compute compute) {
  budget_.tick(2);
  const auto found = results_.find(key);
  return found != results_.end() ? found->second
                                 : results_.emplace(key, intern(compute())).first->second;
}

SetId ContentSets::step(SetId set, const Label& label, Direction direction) {
  if (!label.usesChannel() || set == Nothing)
    return set;
  const uint32_t kind =
      (2 * static_cast<uint32_t>(label.action)) + static_cast<uint32_t>(direction);
  return remembered({set, label.channel, label.message, kind},
                    [&] { return Dfa(stepped((*this)[set], label, direction), budget_); });
}

SetId ContentSets::unite(SetId a, SetId b) {
  if (a == b || a == Nothing || b == Nothing)
    return std::max(a, b);
  return remembered({std::min(a, b), std::max(a, b), 0, Union},
                    [&] { return icm::unite((*this)[a], (*this)[b], budget_); });
}

SetId ContentSets::intersect(SetId a, SetId b) {
  if (a == b || a == Nothing || b == Nothing)
    return std::min(a, b);
  return remembered({std::min(a, b), std::max(a, b), 0, Intersection},
                    [&] { return icm::intersect((*this)[a], (*this)[b], budget_); });
}

SetId ContentSets::subtract(SetId a, SetId b) {
  return intern(icm::subtract((*this)[a], (*this)[b], budget_));
}

} // namespace icm

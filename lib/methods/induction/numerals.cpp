#include "methods/induction/numerals.h"

#include "support/sorted.h"

#include <absl/container/flat_hash_map.h>

namespace icm {

Letter Numerals::letterOf(const Column& column) {
  const auto [entry, isNew] = letters_.try_emplace(column, columns_.size());
  if (isNew)
    columns_.push_back(column);
  return entry->second;
}

template <class Step>
Dfa Numerals::transduce(const Dfa& words, const Step& step) {
  if (words.isEmpty())
    return {};
  Nfa nfa{1, {}, {0}};
  std::vector<std::pair<uint32_t, uint32_t>> pairs{{0, 0}};
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, uint32_t> ids{{{0, 0}, 0}};
  for (uint32_t from = 0; from < pairs.size(); ++from) {
    const auto [node, state] = pairs[from];
    if (words.isFinal(node))
      nfa.finals.push_back(from);
    for (const Arc& arc : words.arcsFrom(node)) {
      budget_.tick(8);
      Column column = columns_[arc.letter]; // NOLINT(misc-const-correctness): most steps change it.
      uint32_t next = state;
      if (!step(next, column))
        continue;
      const auto [entry, isNew] = ids.try_emplace({arc.to, next}, pairs.size());
      if (isNew)
        pairs.push_back(entry->first);
      nfa.arcs.push_back({from, letterOf(column), entry->second});
    }
  }
  nfa.stateCount = pairs.size();
  return {std::move(nfa), budget_};
}

Dfa Numerals::withLengths(const Dfa& words, Lengths lengths) {
  return transduce(words, [&](uint32_t& length, const Column& column) {
    length = std::min(length + 1, lengths.least);
    return column.isLast ? length == lengths.least : length < lengths.least || !lengths.isExact;
  });
}

Dfa Numerals::withValue(const Dfa& words, bool isZero) {
  return transduce(words, [&](uint32_t& hasOther, const Column& column) {
    hasOther |= column.digit != 0 ? 1 : 0;
    return !column.isLast || (hasOther == 0) == isZero;
  });
}

Dfa Numerals::added(const Dfa& words, int step) {
  return transduce(words, [&](uint32_t& isDone, Column& column) {
    if (isDone == 0) {
      isDone = column.digit != (step > 0 ? base_ - 1 : 0) ? 1 : 0;
      column.digit = (column.digit + base_ + step) % base_;
    }
    return true;
  });
}

Dfa Numerals::zeroed(const Dfa& words) {
  return transduce(words, [](uint32_t&, Column& column) {
    column.digit = 0;
    return true;
  });
}

uint32_t Numerals::fullChannels(const Dfa& words) const {
  const std::vector<MessageId>& messages = columns_[words.arcs()[0].letter].messages;
  uint32_t full = 0;
  for (ChannelId channel = 0; channel < messages.size(); ++channel)
    full |= messages[channel] != NoId ? 1U << channel : 0;
  return full;
}

std::vector<MessageId> Numerals::messagesIn(const Dfa& words, ChannelId channel) const {
  std::vector<MessageId> messages;
  for (const Arc& arc : words.arcs())
    messages.push_back(columns_[arc.letter].messages[channel]);
  sortUnique(messages);
  return messages;
}

} // namespace icm

#include "methods/lossy/letter_order.h"

#include "support/sorted.h"

#include <algorithm>
#include <deque>

namespace icm {
namespace {

constexpr size_t Bits = 64;

} // namespace

uint32_t LetterOrder::Channel::bitOf(MessageId message) const {
  const uint32_t index = indexIn(letters, message);
  return index == NoId ? NoId : index % Bits;
}

LetterOrder::LetterOrder(const Graph& graph, Budget& budget)
    : budget_(budget), tables_(budget), isReached_(graph.stateCount()) {
  for (const ChannelId id : channelsOf(graph))
    channels_.push_back({id});
  for (const Edge& edge : graph.edges())
    if (edge.label.action == Action::Write)
      channels_[indexOf(edge.label.channel)].letters.push_back(edge.label.message);
  budget.reserve(sizeof(uint32_t) * graph.stateCount() * channels_.size());
  tableOf_.resize(graph.stateCount() * channels_.size());
  for (size_t index = 0; index < channels_.size(); ++index) {
    sortUnique(channels_[index].letters);
    tableOf_[(graph.initial() * channels_.size()) + index] =
        tables_.intern(Table(1 + std::min(channels_[index].letters.size(), Bits))).id;
  }

  isReached_[graph.initial()] = true;
  std::vector<bool> isPending = isReached_;
  for (std::deque pending{graph.initial()}; !pending.empty(); pending.pop_front()) {
    isPending[pending.front()] = false;
    for (const Edge& edge : graph.edgesFrom(pending.front()))
      if (flowAlong(edge) && !isPending[edge.to]) {
        isPending[edge.to] = true;
        pending.push_back(edge.to);
      }
  }
}

size_t LetterOrder::indexOf(ChannelId channel) const {
  return std::ranges::lower_bound(channels_, channel, {}, &Channel::id) - channels_.begin();
}

std::vector<MessageId> LetterOrder::lettersOf(ChannelId channel) const {
  const size_t index = indexOf(channel);
  return index < channels_.size() && channels_[index].id == channel ? channels_[index].letters
                                                                    : std::vector<MessageId>();
}

uint32_t LetterOrder::tableAfter(const Label& label, uint32_t before) {
  const Channel& channel = channels_[indexOf(label.channel)];
  table_.assign(tables_[before].begin(), tables_[before].end());
  uint64_t& present = table_[0];
  const std::span<uint64_t> behind = std::span(table_).subspan(1);
  const uint32_t bit = channel.bitOf(label.message);
  const uint64_t letter = bit == NoId ? 0 : uint64_t{1} << bit;
  if (label.action == Action::Read && (present & letter) == 0)
    return NoId;
  if (label.action == Action::Read)
    present = behind[bit];
  else if (label.action == Action::Empty)
    present = 0;
  else if (label.action == Action::NotIn && channel.letters.size() <= Bits)
    present &= ~letter;
  const uint64_t written = label.action == Action::Write ? letter : 0;
  for (size_t other = 0; other < behind.size(); ++other)
    behind[other] = ((present >> other) & 1) != 0 ? (behind[other] & present) | written : 0;
  present |= written;
  return tables_.intern(table_).id;
}

bool LetterOrder::flowAlong(const Edge& edge) {
  const size_t count = channels_.size();
  budget_.tick(4 + count);
  const size_t used = edge.label.usesChannel() ? indexOf(edge.label.channel) : count;
  const uint32_t changed =
      used < count ? tableAfter(edge.label, tableOf_[(edge.from * count) + used]) : 0;
  if (changed == NoId)
    return false;
  const bool isFirst = !isReached_[edge.to];
  isReached_[edge.to] = true;
  bool hasGrown = isFirst;
  for (size_t index = 0; index < count; ++index) {
    const uint32_t arriving = index == used ? changed : tableOf_[(edge.from * count) + index];
    uint32_t& known = tableOf_[(edge.to * count) + index];
    if (isFirst || known == arriving) {
      known = arriving;
      continue;
    }
    table_.resize(tables_[known].size());
    std::ranges::transform(tables_[known], tables_[arriving], table_.begin(), std::bit_or());
    const uint32_t joined = tables_.intern(table_).id;
    hasGrown = hasGrown || joined != known;
    known = joined;
  }
  return hasGrown;
}

bool LetterOrder::narrow(StateId state, size_t index, uint64_t& allowed, MessageId message) const {
  const std::span<const uint64_t> table = tables_[tableOf_[(state * channels_.size()) + index]];
  const uint32_t bit = channels_[index].bitOf(message);
  if (bit == NoId || (((allowed & table[0]) >> bit) & 1) == 0)
    return false;
  allowed &= table[1 + bit];
  return true;
}

std::optional<uint64_t> LetterOrder::allowedBehind(StateId state, ChannelId channel,
                                                   uint64_t allowed, MessageId message) const {
  return narrow(state, indexOf(channel), allowed, message) ? std::optional(allowed) : std::nullopt;
}

bool LetterOrder::admits(StateId state, const Contents& contents) const {
  if (!isReached_[state])
    return false;
  for (size_t index = 0; index < channels_.size(); ++index) {
    uint64_t allowed = AnyLetter;
    for (const MessageId message : contents[channels_[index].id])
      if (!narrow(state, index, allowed, message))
        return false;
  }
  return true;
}

} // namespace icm

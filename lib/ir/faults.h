// Fault models, and what a step does to a channel under each.
//
// A faulty step may have many outcomes, but one of them *dominates*: it can be followed by every
// run that can follow the others. Under insertion errors that is the one that leaves least in the
// channel, and under losses the one that leaves most.
//
//              insertion                    lossy                       perfect
//   c?a        removes the head if it is a  loses all before the first  the head must be a
//              and is always enabled        a, which must be there
//   c empty    blocks unless c is empty     loses everything            blocks unless c is empty
//   a notin c  blocks if a occurs           loses every a               blocks if a occurs
//
// The fold engines specialise the first column to packed channels, and are tested against it.
#pragma once

#include "ir/graph.h"

#include <optional>
#include <span>
#include <string_view>

namespace icm {

enum class Faults : uint8_t { Insertion, Lossy, Perfect };

std::string_view spell(Faults faults);
std::optional<Faults> parseFaults(std::string_view word);

/// How the channels of a machine behave.
struct Rules {
  std::vector<Faults> faults;       ///< For each channel.
  std::vector<uint32_t> capacities; ///< The same; NoId for none. It may be empty if none has one.
  bool isBounded = false;           ///< Every channel has one, so the space is finite.

  /// NoId if it has none.
  [[nodiscard]] uint32_t capacityOf(ChannelId channel) const {
    return capacities.empty() ? NoId : capacities[channel];
  }
  [[nodiscard]] bool hasCapacity(ChannelId channel) const { return capacityOf(channel) != NoId; }
  [[nodiscard]] bool hasAnyCapacity() const { return isBounded || !capacities.empty(); }
  /// Of the channels that `graph` uses. NoId if none has one.
  [[nodiscard]] uint32_t leastCapacityIn(const Graph& graph) const;
  /// Whether a write blocks if the channel holds `length` messages.
  [[nodiscard]] bool isFull(ChannelId channel, size_t length) const {
    return hasCapacity(channel) && length >= capacityOf(channel);
  }
  /// Whether a step is enabled whatever the channels hold.
  [[nodiscard]] bool neverBlocks(const Label& label) const;
  /// Whether every channel that `graph` uses is of this kind.
  [[nodiscard]] bool areAll(Faults kind, const Graph& graph) const;
  /// The same, and with no capacity: what the exact deciders for that kind need.
  [[nodiscard]] bool areAllUnbounded(Faults kind, const Graph& graph) const {
    return !isBounded && areAll(kind, graph) && leastCapacityIn(graph) == NoId;
  }
};

using Word = std::span<const MessageId>;
/// What each channel holds.
using Contents = std::vector<std::vector<MessageId>>;

/// A channel's content. It keeps what has been read, so a search can go back to any earlier extent.
class Queue {
public:
  struct Extent {
    size_t head = 0;
    size_t tail = 0;
  };
  enum class Outcome : uint8_t { Blocked, Done, NeededFault };

  /// Takes the dominant step for `label`, which must use this channel.
  Outcome step(const Label& label, Faults faults);
  void lose(size_t position);

  [[nodiscard]] Word word() const { return Word(messages_).subspan(head_); }
  void clear() { head_ = messages_.size(); }
  /// Forgets the earlier extents. `word` must not be a view into this queue.
  void assign(Word word) {
    messages_.assign(word.begin(), word.end());
    head_ = 0;
  }

  /// May forget the earlier extents, so that a long run takes no more memory than its contents.
  void dropHistory();

  [[nodiscard]] Extent extent() const { return {head_, messages_.size()}; }
  [[nodiscard]] Word wordAt(Extent earlier) const {
    return Word(messages_).subspan(earlier.head, earlier.tail - earlier.head);
  }
  void goBackTo(Extent earlier) {
    head_ = earlier.head;
    messages_.resize(earlier.tail);
  }

private:
  Outcome read(MessageId message, Faults faults);
  template <class IsLost>
  void loseWhere(IsLost isLost);

  std::vector<MessageId> messages_;
  size_t head_ = 0;
};

/// The message that must go first if a read or a test is to pass by losses. Nothing if none must.
std::optional<size_t> firstLossOf(const Label& label, Word content);

/// Whether a step is enabled with no loss and no insertion.
bool needsNoFault(const Label& label, std::span<const Queue> queues, const Rules& rules);

/// Whether `small` is a scattered subword of `large`.
template <class T>
bool isSubword(std::span<const T> small, std::span<const T> large) {
  size_t matched = 0;
  for (size_t i = 0; matched < small.size() && small.size() - matched <= large.size() - i; ++i)
    matched += small[matched] == large[i] ? 1 : 0;
  return matched == small.size();
}

} // namespace icm

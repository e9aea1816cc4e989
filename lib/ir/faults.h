// Fault models, and what a step does to a channel with insertion errors.
//
// The paper's rules (2) and (5) give a read two outcomes. A configuration with less in its channels
// can do all that one with more can, so for properties of runs the outcome that removes the head
// dominates, and it is the only one that icm follows:
//
//   c?a        always enabled; removes the head if it is a
//   c empty    blocks unless c is empty
//   a notin c  blocks if a occurs in c
//
// The fold engines specialise this table to packed channels, and are tested against it.
#pragma once

#include "ir/graph.h"

#include <optional>
#include <span>
#include <string_view>

namespace icm {

enum class Faults : uint8_t { Insertion, Lossy, Perfect };

std::string_view spell(Faults faults);
std::optional<Faults> parseFaults(std::string_view word);

using Word = std::span<const MessageId>;

/// A channel's content. It keeps what has been read, so a search can go back to any earlier extent.
class Queue {
public:
  struct Extent {
    size_t head = 0;
    size_t tail = 0;
  };
  enum class Outcome : uint8_t { Blocked, Done, Inserted };

  /// Takes the dominant step for `label`, which must use this channel.
  Outcome step(const Label& label);

  [[nodiscard]] Word word() const { return Word(messages_).subspan(head_); }
  void clear() { head_ = messages_.size(); }

  [[nodiscard]] Extent extent() const { return {head_, messages_.size()}; }
  [[nodiscard]] Word wordAt(Extent earlier) const {
    return Word(messages_).subspan(earlier.head, earlier.tail - earlier.head);
  }
  void goBackTo(Extent earlier) {
    head_ = earlier.head;
    messages_.resize(earlier.tail);
  }

private:
  std::vector<MessageId> messages_;
  size_t head_ = 0;
};

/// Whether `small` is a scattered subword of `large`.
template <class T>
bool isSubword(std::span<const T> small, std::span<const T> large) {
  size_t matched = 0;
  for (size_t i = 0; matched < small.size() && small.size() - matched <= large.size() - i; ++i)
    matched += small[matched] == large[i] ? 1 : 0;
  return matched == small.size();
}

} // namespace icm

// What a step does to a channel. The deciders have this in ir/faults.h. It is said again here on
// purpose, so that a mistake there cannot vouch for itself.
#pragma once

#include "ir/faults.h"

#include <stdexcept>

namespace icm::proof {

/// The certificate is well formed, but does not prove its claim.
class Rejected : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

inline void require(bool condition, const char* otherwise) {
  if (!condition)
    throw Rejected(otherwise);
}

class Content {
public:
  [[nodiscard]] Word word() const { return {items_.data() + head_, size()}; }
  [[nodiscard]] size_t size() const { return items_.size() - head_; }
  [[nodiscard]] bool startsWith(MessageId message) const {
    return size() > 0 && items_[head_] == message;
  }
  [[nodiscard]] bool has(MessageId message) const;
  bool operator==(const Content& other) const;

  void push(MessageId message) { items_.push_back(message); }
  void pop() {
    if (++head_ > size() + 64)
      compact();
  }
  void lose(size_t position);
  void clear() { items_.resize(head_ = 0); }

private:
  void compact();

  std::vector<MessageId> items_;
  size_t head_ = 0;
};

struct Configuration {
  StateId state = 0;
  std::vector<Content> channels;
};

/// Whether `small` is `large` with some messages left out.
bool isBelow(const Content& small, const Content& large);

/// Whether a test is about this message.
inline bool forbids(const Label& test, MessageId message) {
  return test.action == Action::Empty || (test.action == Action::NotIn && test.message == message);
}

/// Whether `label` is enabled with no loss. `isFull` is for a write.
bool isEnabled(const Label& label, Faults faults, Word content, bool isFull);
/// The same for any label, and all the channels.
bool isEnabled(const Label& label, const Rules& rules, const std::vector<Content>& channels);
/// Whether the timeouts among the edges of a state are enabled. The above takes them for skips.
bool timesOut(std::span<const Edge> edges, const Rules& rules,
              const std::vector<Content>& channels);

/// Whether some contents block it.
bool mayBlock(const Label& label, const Rules& rules);

/// Takes the step, with just the losses that a read or a test needs, and an insertion only if the
/// head will not do. False if it is blocked.
bool step(const Label& label, const Rules& rules, Content& content);

} // namespace icm::proof

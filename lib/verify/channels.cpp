#include "verify/channels.h"

#include <algorithm>
#include <utility>

namespace icm::proof {

bool Content::has(MessageId message) const {
  return std::ranges::count(word(), message) > 0;
}

bool Content::operator==(const Content& other) const {
  return std::ranges::equal(word(), other.word());
}

void Content::compact() {
  items_.erase(items_.begin(), items_.begin() + static_cast<ptrdiff_t>(std::exchange(head_, 0)));
}

void Content::lose(size_t position) {
  MessageId* head = items_.data() + head_;
  std::copy_backward(head, head + position, head + position + 1);
  pop();
}

bool isBelow(const Content& small, const Content& large) {
  Word wanted = small.word();
  for (const MessageId message : large.word())
    if (!wanted.empty() && wanted[0] == message)
      wanted = wanted.subspan(1);
  return wanted.empty();
}

bool isEnabled(const Label& label, Faults faults, Word content, bool isFull) {
  if (label.action == Action::Write)
    return !isFull;
  if (label.action == Action::Read)
    return faults == Faults::Insertion || (!content.empty() && content[0] == label.message);
  return std::ranges::none_of(content, [&](MessageId message) { return forbids(label, message); });
}

bool isEnabled(const Label& label, const Rules& rules, const std::vector<Content>& channels) {
  if (!label.usesChannel())
    return true;
  const Content& content = channels[label.channel];
  return isEnabled(label, rules.faults[label.channel], content.word(),
                   rules.isFull(label.channel, content.size()));
}

bool timesOut(std::span<const Edge> edges, const Rules& rules,
              const std::vector<Content>& channels) {
  return std::ranges::none_of(edges, [&](const Edge& edge) {
    return edge.label.action != Action::Timeout && isEnabled(edge.label, rules, channels);
  });
}

bool mayBlock(const Label& label, const Rules& rules) {
  if (label.action == Action::Read)
    return rules.faults[label.channel] != Faults::Insertion;
  return label.isTest() || (label.action == Action::Write && rules.hasCapacity(label.channel));
}

bool step(const Label& label, const Rules& rules, Content& content) {
  const Faults faults = rules.faults[label.channel];
  if (faults == Faults::Lossy && label.action == Action::Read)
    while (content.size() > 0 && !content.startsWith(label.message))
      content.pop();
  if (faults == Faults::Lossy && label.isTest()) {
    const Content before = std::exchange(content, {});
    for (const MessageId message : before.word())
      if (!forbids(label, message))
        content.push(message);
  }
  if (!isEnabled(label, faults, content.word(), rules.isFull(label.channel, content.size())))
    return false;
  if (label.action == Action::Write)
    content.push(label.message);
  if (label.action == Action::Read && content.startsWith(label.message))
    content.pop();
  return true;
}

} // namespace icm::proof

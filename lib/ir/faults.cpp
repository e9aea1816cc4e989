#include "ir/faults.h"

#include <algorithm>
#include <utility>

namespace icm {

std::string_view spell(Faults faults) {
  switch (faults) {
  case Faults::Lossy: return "lossy";
  case Faults::Perfect: return "perfect";
  case Faults::Insertion: break;
  }
  return "insertion";
}

std::optional<Faults> parseFaults(std::string_view word) {
  for (const Faults faults : {Faults::Insertion, Faults::Lossy, Faults::Perfect})
    if (word == spell(faults))
      return faults;
  return std::nullopt;
}

bool Rules::areAll(Faults kind, const Graph& graph) const {
  return std::ranges::all_of(graph.edges(), [&](const Edge& edge) {
    return !edge.label.usesChannel() || faults[edge.label.channel] == kind;
  });
}

uint32_t Rules::leastCapacityIn(const Graph& graph) const {
  uint32_t least = NoId;
  for (const Edge& edge : capacities.empty() ? std::span<const Edge>() : graph.edges())
    if (edge.label.usesChannel())
      least = std::min(least, capacities[edge.label.channel]);
  return least;
}

bool Rules::neverBlocks(const Label& label) const {
  if (label.action == Action::Write)
    return !hasCapacity(label.channel);
  return label.action == Action::Skip ||
         (label.action == Action::Read && faults[label.channel] == Faults::Insertion);
}

// What is left is copied to the end, so that earlier extents stay as they were.
template <class IsLost>
void Queue::loseWhere(IsLost isLost) {
  const size_t tail = messages_.size();
  for (size_t index = std::exchange(head_, tail); index < tail; ++index)
    if (!isLost(index))
      messages_.push_back(messages_[index]);
}

void Queue::dropHistory() {
  if (head_ > messages_.size() / 2)
    messages_.erase(messages_.begin(),
                    messages_.begin() + static_cast<ptrdiff_t>(std::exchange(head_, 0)));
}

std::optional<size_t> firstLossOf(const Label& label, Word content) {
  if (label.action == Action::Write || content.empty())
    return std::nullopt;
  if (label.action != Action::NotIn)
    return label.action == Action::Read && content[0] == label.message ? std::nullopt
                                                                       : std::optional<size_t>(0);
  const size_t position = std::ranges::find(content, label.message) - content.begin();
  return position < content.size() ? std::optional(position) : std::nullopt;
}

void Queue::lose(size_t position) {
  if (position == 0)
    ++head_;
  else
    loseWhere([lost = head_ + position](size_t index) { return index == lost; });
}

Queue::Outcome Queue::read(MessageId message, Faults faults) {
  const Word content = word();
  if (!content.empty() && content.front() == message) {
    ++head_;
    return Outcome::Done;
  }
  if (faults != Faults::Lossy)
    return faults == Faults::Insertion ? Outcome::NeededFault : Outcome::Blocked;
  const size_t position = std::ranges::find(content, message) - content.begin();
  if (position == content.size())
    return Outcome::Blocked;
  head_ += position + 1;
  return Outcome::NeededFault;
}

Queue::Outcome Queue::step(const Label& label, Faults faults) {
  if (label.action == Action::Write) {
    messages_.push_back(label.message);
    return Outcome::Done;
  }
  if (label.action == Action::Read)
    return read(label.message, faults);
  const Word content = word();
  const bool testsAll = label.action == Action::Empty;
  if (testsAll ? content.empty() : std::ranges::find(content, label.message) == content.end())
    return Outcome::Done;
  if (faults != Faults::Lossy)
    return Outcome::Blocked;
  loseWhere([&](size_t index) { return testsAll || messages_[index] == label.message; });
  return Outcome::NeededFault;
}

bool needsNoFault(const Label& label, std::span<const Queue> queues, const Rules& rules) {
  if (!label.usesChannel())
    return true;
  const Word word = queues[label.channel].word();
  if (label.action == Action::Write)
    return !rules.isFull(label.channel, word.size());
  return label.action == Action::Read ? !word.empty() && word[0] == label.message
                                      : !firstLossOf(label, word);
}

} // namespace icm

#include "methods/lossy/message_sets.h"

#include <algorithm>

namespace icm {
namespace {

bool hasBit(const std::vector<uint64_t>& bits, size_t bit) {
  return ((bits[bit / 64] >> (bit % 64)) & 1) != 0;
}

void putBit(std::vector<uint64_t>& bits, size_t bit, bool value) {
  const uint64_t mask = uint64_t{1} << (bit % 64);
  bits[bit / 64] = value ? bits[bit / 64] | mask : bits[bit / 64] & ~mask;
}

} // namespace

MessageSets::MessageSets(LazyGraph& graph, Copies copies, Budget& budget)
    : graph_(graph), budget_(budget), bitsPerLetter_(copies == Copies::Any ? 1 : 2),
      after_(1 + (size_t{graph.letterCount()} * bitsPerLetter_ / 64)) {
  offer(graph.initial());
}

size_t MessageSets::bitOf(uint32_t track, uint32_t letter, bool isLastCopy) const {
  return (size_t{graph_.tracks()[track].firstLetter + letter} * bitsPerLetter_) +
         (isLastCopy ? bitsPerLetter_ - 1 : 0);
}

void MessageSets::forget(Sets& sets, uint32_t track, uint32_t letter) const {
  putBit(sets, bitOf(track, letter, false), false);
  putBit(sets, bitOf(track, letter, true), false);
}

void MessageSets::offer(StateId state) {
  if (state >= firstOf_.size())
    firstOf_.resize(state + 1, NoId);
  if (firstOf_[state] == NoId)
    untested_.push_back(state);
  const size_t width = after_.size();
  for (uint32_t* link = &firstOf_[state]; *link != NoId;) {
    budget_.tick(1 + (width / 16));
    const uint64_t* known = sets_.data() + (*link * width);
    uint64_t onlyNew = 0;
    uint64_t onlyKnown = 0;
    for (size_t word = 0; word < width; ++word) {
      onlyNew |= after_[word] & ~known[word];
      onlyKnown |= known[word] & ~after_[word];
    }
    if (onlyNew == 0)
      return;
    Entry& entry = entries_[*link];
    if (onlyKnown == 0) {
      entry.state = NoId;
      *link = entry.next;
    } else {
      link = &entry.next;
    }
  }
  budget_.tick(2 + width);
  budget_.reserveId(entries_, "states");
  entries_.push_back({state, firstOf_[state]});
  firstOf_[state] = entries_.size() - 1;
  std::ranges::copy(after_, sets_.extend(width));
}

void MessageSets::follow(StateId from, LazyGraph::ArcId arc) {
  const LazyGraph::Labels labels = graph_.labelsOf(arc);
  const uint32_t track = labels.track;
  for (const uint32_t letter : labels.letters) {
    const bool isHeld = letter != NoId && hasBit(before_, bitOf(track, letter, false));
    if (track != NoId && labels.action == Action::Read && !isHeld)
      continue;
    budget_.tick(2 + (before_.size() / 16));
    after_ = before_;
    if (track != NoId && labels.action == Action::Empty) {
      const size_t count = graph_.tracks()[track].messages.size();
      budget_.tick(count / 4);
      for (uint32_t other = 0; other < count; ++other)
        forget(after_, track, other);
    } else if (letter != NoId && labels.action == Action::Write) {
      putBit(after_, bitOf(track, letter, isHeld), true);
    } else if (isHeld &&
               (labels.action == Action::NotIn || !hasBit(before_, bitOf(track, letter, true)))) {
      forget(after_, track, letter);
    }
    offer(graph_.targetOf(from, arc));
    if (labels.action != Action::Write && after_ == before_)
      return; // No other message of the arc leaves more.
  }
}

bool MessageSets::advance() {
  while (expanded_ < entries_.size() && entries_[expanded_].state == NoId)
    ++expanded_;
  if (expanded_ == entries_.size())
    return false;
  const StateId state = entries_[expanded_].state;
  const uint64_t* sets = sets_.data() + (expanded_++ * after_.size());
  before_.assign(sets, sets + after_.size());
  const auto arcs = graph_.arcsFrom(state);
  budget_.tick(2 + (arcs.size() / 2));
  // A loop that writes is taken to its limit first. Any other loop can only take messages away.
  for (const LazyGraph::ArcId arc : arcs)
    if (const LazyGraph::Labels labels = graph_.labelsOf(arc);
        graph_.isLoop(state, arc) && labels.action == Action::Write && labels.track != NoId)
      for (const uint32_t letter : labels.letters) {
        putBit(before_, bitOf(labels.track, letter, false), true);
        putBit(before_, bitOf(labels.track, letter, true), true);
      }
  for (const LazyGraph::ArcId arc : arcs)
    if (!graph_.isLoop(state, arc))
      follow(state, arc);
  for (; !untested_.empty(); untested_.pop_back())
    meetsGoal_ = meetsGoal_ || graph_.goalAt(untested_.back());
  return true;
}

} // namespace icm

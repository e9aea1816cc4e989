#include "ir/run.h"

#include <utility>

namespace icm {
namespace {

/// What a dominant step lost. A read loses a prefix, and a test loses all that it is about.
void addLosses(const Label& label, Word before, std::vector<Loss>& lost) {
  for (const MessageId message : before) {
    if (label.action == Action::Read && message == label.message)
      return;
    if (label.action != Action::NotIn || message == label.message)
      lost.push_back({label.channel, message});
  }
}

} // namespace

Segment segmentOf(std::vector<EdgeId> edges) {
  const uint64_t steps = edges.size();
  return {std::move(edges), steps};
}

Replay::Replay(const Graph& graph, const Rules& rules, const Contents& initial, StateId start)
    : graph_(graph), rules_(rules), state_(start == NoId ? graph.initial() : start),
      queues_(rules.faults.size()) {
  for (ChannelId channel = 0; channel < initial.size(); ++channel)
    queues_[channel].assign(initial[channel]);
}

bool Replay::lose(const Fault& fault, std::vector<Loss>& lost) {
  Queue& queue = queues_[fault.channel];
  if (rules_.faults[fault.channel] != Faults::Lossy || fault.position >= queue.word().size())
    return false;
  lost.push_back({fault.channel, queue.word()[fault.position]});
  queue.lose(fault.position);
  return true;
}

bool Replay::take(const Edge& edge, Mishaps& mishaps) {
  const Label& label = edge.label;
  if (std::exchange(state_, edge.to) != edge.from)
    return false;
  if (mishaps.isInserted)
    return label.action == Action::Read && rules_.faults[label.channel] == Faults::Insertion;
  if (!label.usesChannel())
    return true;
  Queue& queue = queues_[label.channel];
  if (label.action == Action::Write && rules_.isFull(queue.word().size()))
    return false;
  const Queue::Extent before = queue.extent();
  const Queue::Outcome outcome = queue.step(label, rules_.faults[label.channel]);
  mishaps.isInserted = outcome == Queue::Outcome::Inserted;
  if (outcome == Queue::Outcome::Lost)
    addLosses(label, queue.wordAt(before), mishaps.lostBefore);
  return outcome != Queue::Outcome::Blocked;
}

bool Replay::follow(const Segment& segment, std::vector<Mishaps>* mishaps) {
  auto fault = segment.faults.begin();
  for (size_t step = 0; step < segment.edges.size(); ++step) {
    Mishaps now;
    for (; fault != segment.faults.end() && fault->step == step; ++fault)
      if (fault->position == Fault::Insertion)
        now.isInserted = true;
      else if (!lose(*fault, now.lostBefore))
        return false;
    if (!take(graph_.edge(segment.edges[step]), now))
      return false;
    for (; step + 1 == segment.edges.size() && fault != segment.faults.end(); ++fault)
      if (!lose(*fault, now.lostAfter))
        return false;
    if (mishaps != nullptr)
      mishaps->push_back(std::move(now));
  }
  return true;
}

Contents Replay::contents() const {
  Contents contents;
  contents.reserve(queues_.size());
  for (const Queue& queue : queues_)
    contents.emplace_back(queue.word().begin(), queue.word().end());
  return contents;
}

} // namespace icm

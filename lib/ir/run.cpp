#include "ir/run.h"

#include "ir/timeouts.h"

#include <algorithm>
#include <utility>

namespace icm {

void Segment::forEachStep(uint64_t first, const StepVisitor& visit) const {
  if (!isWhole()) {
    stream(first, visit);
    return;
  }
  for (uint64_t step = first; step < steps && visit(step, edges[step]);)
    ++step;
}

std::span<const Fault> Segment::faultsAt(uint64_t step) const {
  return std::ranges::equal_range(faults, step, {}, &Fault::step);
}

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

bool Replay::lose(const Fault& fault) {
  Queue& queue = queues_[fault.channel];
  if (rules_.faults[fault.channel] != Faults::Lossy || fault.position >= queue.word().size())
    return false;
  queue.lose(fault.position);
  return true;
}

bool Replay::take(const Edge& edge, bool isInserted) {
  const Label& label = edge.label;
  if (std::exchange(state_, edge.to) != edge.from)
    return false;
  if (isInserted)
    return label.action == Action::Read && rules_.faults[label.channel] == Faults::Insertion;
  if (label.action == Action::Timeout)
    return std::ranges::none_of(graph_.edgesFrom(edge.from), [&](const Edge& other) {
      return preventsTimeout(other.label, queues_, rules_);
    });
  if (!label.usesChannel())
    return true;
  Queue& queue = queues_[label.channel];
  if (label.action == Action::Write && rules_.isFull(label.channel, queue.word().size()))
    return false;
  return queue.step(label, rules_.faults[label.channel]) != Queue::Outcome::Blocked;
}

bool Replay::follow(const Segment& segment) {
  for (size_t step = 0; step <= segment.edges.size(); ++step) {
    bool isInserted = false;
    for (const Fault& fault : segment.faultsAt(step))
      if (fault.position == Fault::Insertion)
        isInserted = true;
      else if (!lose(fault))
        return false;
    if (step < segment.edges.size() && !take(graph_.edge(segment.edges[step]), isInserted))
      return false;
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

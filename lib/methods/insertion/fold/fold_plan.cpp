#include "methods/insertion/fold/fold_plan.h"

#include <bit>

namespace icm {

FoldPlan::FoldPlan(const LeanGraph& source, Thresholds facts, unsigned packedBits, Budget& budget,
                   IsVisible isVisible)
    : graph(source), thresholds(std::move(facts)), isVisible_(std::move(isVisible)),
      marks_(source.stateCount()) {
  std::vector<uint32_t> slotOf;
  for (const ChannelFacts& channel : thresholds.channels) {
    slotOf.push_back(channel.capacity ? slots.size() : NoId);
    if (channel.capacity)
      addSlot(channel, *channel.capacity, packedBits);
  }
  for (const Label& label : graph.labels()) {
    const uint32_t index = thresholds.channelOf(label);
    FoldEffect& effect = effects.emplace_back();
    if (index == NoId)
      continue;
    const ChannelFacts& channel = thresholds.channels[index];
    if (slotOf[index] == NoId)
      effect.unfolded = &channel;
    else
      effect = {label.action, slotOf[index], channel.letterOf(label.message)};
  }
  budget.tick(graph.edgeCount());
  markStates();
}

void FoldPlan::addSlot(const ChannelFacts& channel, uint32_t capacity, unsigned packedBits) {
  FoldSlot slot{&channel, capacity,
                std::max<uint32_t>(std::bit_width(channel.letters.size() - 1), 1), registerCount};
  uint64_t words = 1;
  if (uint64_t{capacity} * slot.bits > packedBits) {
    hasRing = true;
    slot.bits = std::bit_ceil(slot.bits);
    slot.cellMask = std::bit_ceil(capacity) - 1;
    words += uint64_t{slot.cellMask} * slot.bits / WordBits;
  }
  if (registerCount + words > std::numeric_limits<int32_t>::max())
    throw Stopped("the channels to fold hold more than 2^31 messages");
  registerCount += words;
  slots.push_back(slot);
}

// Depth first. The path holds the edge that is being followed from each of its states.
void FoldPlan::markStates() {
  BigArray<EdgeId> path;
  StateId state = graph.initial();
  marks_[state] = Seen | OnPath;
  for (EdgeId next = graph.firstEdge(state);; ++next) {
    while (next == graph.firstEdge(state + 1)) {
      marks_[state] &= ~OnPath;
      if (path.empty())
        return;
      next = path.back() + 1;
      path.shrinkTo(path.size() - 1);
      state = path.empty() ? graph.initial() : graph.edge(path.back()).to;
    }
    const StateId to = graph.edge(next).to;
    if (isSilent(state, graph.edge(next)))
      marks_[state] |= Silent;
    if (marks_[to] != 0) {
      marks_[to] |= (marks_[to] & OnPath) != 0 ? Join | LoopHead : Join;
    } else if (thresholds.mayDiverge[to]) {
      marks_[to] = Seen | OnPath;
      path.append(next);
      state = to;
      next = graph.firstEdge(to) - 1;
    }
  }
}

} // namespace icm

// What one fold works on: a graph, its thresholds, and a place for each channel that has a
// capacity.
//
// A *stretch* runs from a state for as long as exactly one move is enabled and that move is silent:
// it uses no channel that is left unfolded, and the property cannot see it.
#pragma once

#include "methods/engine/stretch_code.h"
#include "methods/insertion/thresholds.h"

namespace icm {

/// A folded channel. A short one is *packed* in one register, with its head in the low bits and
/// zeros behind its end. A long one is a ring over several.
struct FoldSlot {
  const ChannelFacts* facts = nullptr;
  uint32_t capacity = 0;
  uint32_t bits = 1;      ///< For each letter.
  uint32_t firstWord = 0; ///< A register.
  uint32_t cellMask = NoId;

  [[nodiscard]] bool isPacked() const { return cellMask == NoId; }
  [[nodiscard]] BitField cell(uint32_t index) const {
    const uint64_t bit = uint64_t{index & cellMask} * bits;
    return {firstWord + static_cast<uint32_t>(bit / WordBits),
            static_cast<uint32_t>(bit % WordBits), lowBits(bits)};
  }
};

/// What the edges of one kind do.
struct FoldEffect {
  Action action = Action::Skip; ///< On `slot`.
  uint32_t slot = NoId;
  uint32_t letter = 0;
  const ChannelFacts* unfolded = nullptr; ///< The channel that they use, if it has no slot.
};

/// Whether a property can see a step between two states. Such a step is never inside a stretch.
using IsVisible = std::function<bool(StateId from, StateId to)>;

class FoldPlan {
public:
  /// `source` must outlive the plan.
  FoldPlan(const LeanGraph& source, Thresholds facts, unsigned packedBits, Budget& budget,
           IsVisible isVisible = {});
  FoldPlan(const FoldPlan&) = delete;
  FoldPlan& operator=(const FoldPlan&) = delete;

  [[nodiscard]] bool keepsLabel(const LeanEdge& edge) const {
    const ChannelFacts* channel = effects[edge.kind].unfolded;
    return channel != nullptr && channel->matters(graph.labelOf(edge), edge.to);
  }
  [[nodiscard]] bool isSilent(StateId from, const LeanEdge& edge) const {
    return !keepsLabel(edge) && !(isVisible_ && isVisible_(from, edge.to));
  }
  /// Every cycle of silent moves has such a state. A stretch pauses nowhere else.
  [[nodiscard]] bool isCheckpoint(StateId state) const {
    return (marks_[state] & (LoopHead | Silent)) == (LoopHead | Silent);
  }
  /// False if no move of `state` is ever silent.
  [[nodiscard]] bool mayStartStretch(StateId state) const { return (marks_[state] & Silent) != 0; }
  /// Whether there is more than one way into `state`.
  [[nodiscard]] bool isJoin(StateId state) const { return (marks_[state] & Join) != 0; }

  const LeanGraph& graph;
  const Thresholds thresholds;
  std::vector<FoldSlot> slots;
  std::vector<FoldEffect> effects;
  uint32_t registerCount = Register::FirstWord;
  bool hasRing = false;

private:
  enum StateMark : uint8_t { Seen = 1, OnPath = 2, Join = 4, LoopHead = 8, Silent = 16 };

  void addSlot(const ChannelFacts& channel, uint32_t capacity, unsigned packedBits);
  void markStates();

  IsVisible isVisible_;
  BigArray<uint8_t> marks_;
};

} // namespace icm

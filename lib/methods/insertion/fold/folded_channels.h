// The contents of the folded channels, and what one move does to them. This is the meaning of a
// fold: hops are recorded from it, and generated code is made from hops.
#pragma once

#include "methods/insertion/fold/fold_plan.h"

namespace icm {

class FoldedChannels {
public:
  struct Extent {
    uint32_t length = 0;
    uint32_t head = 0; ///< Zero in a packed channel, and in an empty one.
    bool operator==(const Extent&) const = default;
  };

  explicit FoldedChannels(const FoldPlan& plan)
      : registers(plan.registerCount), extents(plan.slots.size()), plan_(plan) {}

  /// False too if the move leads to a doomed configuration.
  [[nodiscard]] bool isEnabled(const LeanEdge& edge) const {
    if (!plan_.thresholds.mayDiverge[edge.to])
      return false;
    const FoldEffect& effect = plan_.effects[edge.kind];
    for (uint32_t index = 0; index < extents.size(); ++index) {
      const int64_t length = index == effect.slot ? lengthAfter(effect) : extents[index].length;
      const ChannelFacts& facts = *plan_.slots[index].facts;
      if (length == Blocked || (length > facts.threshold[edge.to] && facts.isTestedLater[edge.to]))
        return false;
    }
    return true;
  }
  void fire(const LeanEdge& edge);

  /// The move that a stretch takes from `state`, or null where it ends.
  [[nodiscard]] const LeanEdge* stretchMove(StateId state) const;
  [[nodiscard]] bool hasMove(StateId state) const;

  [[nodiscard]] BitField cellAt(uint32_t slot, uint32_t position) const {
    return plan_.slots[slot].cell(extents[slot].head + position);
  }
  void push(uint32_t slot, uint64_t letter) {
    cellAt(slot, extents[slot].length++).set(registers.data(), letter);
  }
  void clear(uint32_t slot);

  [[nodiscard]] bool holdSame(const FoldedChannels& other) const;

  /// Equal configurations have equal fingerprints. They are the sum of this and the packed words.
  [[nodiscard]] uint64_t fingerprintOfShape(StateId state) const;
  [[nodiscard]] uint64_t fingerprint(StateId state) const;

  std::vector<uint64_t> registers;
  std::vector<Extent> extents; ///< For each slot.

private:
  static constexpr int64_t Blocked = -1;

  [[nodiscard]] uint64_t letterAt(uint32_t slot, uint32_t position) const {
    return cellAt(slot, position).of(registers.data());
  }
  [[nodiscard]] bool readsHead(const FoldEffect& effect) const {
    return extents[effect.slot].length != 0 && letterAt(effect.slot, 0) == effect.letter;
  }
  [[nodiscard]] bool occurs(const FoldEffect& effect) const;
  [[nodiscard]] int64_t lengthAfter(const FoldEffect& effect) const {
    const int64_t length = extents[effect.slot].length;
    switch (effect.action) {
    case Action::Write: return length + 1;
    case Action::Read: return length - (readsHead(effect) ? 1 : 0);
    case Action::Empty: return length == 0 ? 0 : Blocked;
    default: return occurs(effect) ? Blocked : length;
    }
  }
  void pop(uint32_t slot);

  const FoldPlan& plan_;
};

} // namespace icm

// Holds the folded channels and runs a FoldPlan on them. It is the reference for the JIT, whose
// code works on the same registers and cells.
#pragma once

#include "explore/fold_plan.h"

namespace icm {

class Interpreter {
public:
  explicit Interpreter(const FoldPlan& plan)
      : registers(plan.registerCount()), cells(plan.cellCount), plan_(plan) {}

  [[nodiscard]] bool isEnabled(const FoldMove& move) const;
  void fire(const FoldMove& move);
  /// The move that a stretch takes from `state`, or null where it ends.
  [[nodiscard]] const FoldMove* stretchMove(StateId state) const;
  /// Runs a stretch until it ends, pauses or leaves the region.
  StateId runRegion(StateId state);

  /// Fires `move` and the stretch after it, `count` moves in all, and lists them in `edges`. Gives
  /// the move that would be next.
  const FoldMove* record(const FoldMove* move, size_t count, std::vector<EdgeId>& edges);

  [[nodiscard]] uint64_t fingerprint(StateId state) const;
  /// The state and the channels, as bytes that are equal just if these are. Valid until next
  /// called.
  std::span<const uint8_t> pack(StateId state);
  StateId unpack(std::span<const uint8_t> key);
  void clearChannels();

  std::vector<uint64_t> registers;
  std::vector<uint32_t> cells;

private:
  [[nodiscard]] uint32_t cellOf(const FoldSlot& slot, uint64_t position) const;
  [[nodiscard]] uint64_t letterAt(const FoldSlot& slot, uint64_t position) const;
  [[nodiscard]] bool readsHead(const FoldMove& move) const;

  const FoldPlan& plan_;
  std::vector<uint8_t> key_;
};

} // namespace icm

// The transition function of one fold, as data. The interpreter walks it and the JIT compiles it.
// This header is all that the JIT knows of the rest of icm, so it needs no code but its own.
//
// A *stretch* runs from a state for as long as exactly one move is enabled and that move is silent:
// it uses no channel that is left unfolded, and the property cannot see it.
#pragma once

#include "ir/graph.h"

namespace icm {

/// A folded channel. It has two registers: its length, and then its letters if they fit one word
/// (the head in the low bits), else the index of its head in a ring of cells.
struct FoldSlot {
  uint32_t length = 0; ///< A register.
  uint32_t bits = 1;   ///< For each letter.
  uint32_t firstCell = 0;
  uint32_t ringMask = 0; ///< Zero for a packed word.

  [[nodiscard]] uint32_t content() const { return length + 1; }
  [[nodiscard]] bool isPacked() const { return ringMask == 0; }
  [[nodiscard]] uint64_t letterMask() const { return (uint64_t{1} << bits) - 1; }
};

/// The register `length` must be at most `limit`.
struct LengthBound {
  uint32_t length = 0;
  uint32_t limit = 0;
};

struct FoldMove {
  StateId to = 0;
  EdgeId edge = 0; ///< In the graph that is being folded.
  bool isSilent = true;
  bool keepsLabel = false;      ///< It uses a channel that is left unfolded.
  Action action = Action::Skip; ///< On `slot`. Skip for anything else, and for a test by bounds.
  FoldSlot slot;
  uint32_t letter = 0;
  uint32_t limitAfterRead = NoId;
  /// In FoldPlan::bounds: from `firstBound`, what must hold before the move; from `firstClear`, the
  /// slots that it empties, because they are never tested again.
  uint32_t firstBound = 0;
  uint32_t firstClear = 0;
  uint32_t endClear = 0;
};

struct FoldPlan {
  /// The registers before those of the slots.
  enum Register : uint8_t { Steps, StepLimit, Watch, FirstSlot };

  /// A stretch pauses after a move to the same or an earlier state, if Steps has reached StepLimit
  /// or its fingerprint is Watch. This bit is then set in the state that it returns.
  static constexpr StateId Paused = StateId{1} << 31;
  /// A fingerprint is the state, plus each length shifted by this, plus each packed word.
  static constexpr unsigned LengthShift = 40;
  /// A state with more moves ends every stretch, which keeps generated code in proportion.
  static constexpr size_t MaxMovesInStretch = 256;

  std::vector<FoldSlot> slots;
  uint32_t cellCount = 0;
  /// State 0 is initial, and only an edge that closes a cycle leads to an earlier state.
  std::vector<uint32_t> firstMove;
  std::vector<StateId> sourceStates; ///< For each state, the one in the graph that is being folded.
  std::vector<FoldMove> moves;
  std::vector<LengthBound> bounds;
  /// Code is compiled by regions of 2^regionBits states, and returns when it leaves its own.
  unsigned regionBits = 0;

  [[nodiscard]] uint32_t stateCount() const { return firstMove.size() - 1; }
  [[nodiscard]] uint32_t registerCount() const { return FirstSlot + (2 * slots.size()); }
  [[nodiscard]] uint32_t regionOf(StateId state) const { return state >> regionBits; }
  [[nodiscard]] uint32_t regionCount() const { return regionOf(stateCount() - 1) + 1; }
  [[nodiscard]] StateId firstStateOf(uint32_t region) const {
    return std::min(region << regionBits, stateCount());
  }
  [[nodiscard]] std::span<const FoldMove> movesFrom(StateId state) const {
    return {moves.data() + firstMove[state], moves.data() + firstMove[state + 1]};
  }
  [[nodiscard]] std::span<const LengthBound> boundsOf(const FoldMove& move) const {
    return {bounds.data() + move.firstBound, bounds.data() + move.firstClear};
  }
  [[nodiscard]] std::span<const LengthBound> clearsOf(const FoldMove& move) const {
    return {bounds.data() + move.firstClear, bounds.data() + move.endClear};
  }
};

} // namespace icm

// The steps of a packed search, as data. The interpreter walks it and the JIT compiles it, and
// needs no code but its own to read it.
//
// A configuration is a few words: a field for the state of each process, and cells for each
// channel. Letters count from 1 and a free cell is 0, so every guard but `notin` looks at a single
// field.
#pragma once

#include "ir/graph.h"
#include "support/bits.h"

#include <bit>

namespace icm {

/// What a step flips in a configuration.
struct Delta {
  uint64_t channelBits;
  uint64_t stateBits;
  uint16_t channelWord;
  uint16_t stateWord;
  uint32_t goesOn; ///< 1 if the next delta belongs to the same step.
};

struct StepCode {
  /// The result of an expansion is a count of deltas, or this plus a channel that has too few
  /// cells.
  static constexpr uint32_t Overflow = uint32_t{1} << 31;

  struct Channel {
    std::vector<BitField> parts; ///< Of whole cells. The head is in the lowest bits of the first.
    uint32_t bits = 1;           ///< For each cell.
    /// A number up to 127, times this and shifted right by 16, is that number divided by `bits`.
    uint32_t reciprocal = 0;
    uint64_t ones = 0; ///< The lowest bit of each cell that fits in a word.

    [[nodiscard]] BitField head() const { return {parts[0].word, parts[0].shift, lowBits(bits)}; }
    [[nodiscard]] unsigned lastShiftOf(const BitField& part) const {
      return std::bit_width(part.mask) - bits;
    }
    [[nodiscard]] BitField lastCellOf(const BitField& part) const {
      return {part.word, part.shift + lastShiftOf(part), lowBits(bits)};
    }
  };

  enum class Operation : uint8_t { None, Push, Pop, RequireAbsent };

  struct Move {
    uint64_t stateBits = 0; ///< What it flips in the word of its process.
    uint32_t channel = 0;
    uint32_t letter = 0;
    EdgeId edge = 0;
    Operation operation = Operation::None;
    bool isFaulty = false; ///< A write that is lost at once, or a read of an inserted message.
  };

  /// The value of `key` picks some moves. For `low` + i, with i below `count`, they run from
  /// firstMove[first + i] to the next entry. For any other value there are none.
  struct Guard {
    BitField key;
    uint32_t low = 0;
    uint32_t count = 1;
    uint32_t first = 0;
  };

  struct Process {
    BitField state;
    std::vector<uint32_t> firstGuard; ///< For each state, and one past the last.
  };

  [[nodiscard]] std::span<const Guard> guardsOf(const Process& process, StateId state) const {
    return {guards.data() + process.firstGuard[state],
            guards.data() + process.firstGuard[state + 1]};
  }
  [[nodiscard]] std::span<const Move> movesOf(const Guard& guard, uint32_t index) const {
    const uint32_t* range = &firstMove[guard.first + index];
    return {moves.data() + range[0], moves.data() + range[1]};
  }

  uint32_t width = 1;     ///< In words.
  uint32_t maxDeltas = 0; ///< Of one configuration.
  std::vector<Channel> channels;
  std::vector<Process> processes;
  std::vector<Guard> guards;
  std::vector<uint32_t> firstMove;
  std::vector<Move> moves;
};

/// Writes the deltas of every step from `configuration`.
using StepFunction = uint32_t (*)(const uint64_t* configuration, Delta* deltas);

} // namespace icm

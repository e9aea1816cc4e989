// What the JIT compiles for a fold: blocks that look at one letter, change some bits, and go on to
// another block. Lengths and thresholds have been worked out, and appear only as constants.
// The JIT needs no code but its own to read this.
#pragma once

#include "support/bits.h"

#include <optional>
#include <vector>

namespace icm {

/// A control state, with the length of each folded channel and the place of its head.
using ShapeId = uint32_t;

/// The registers that come before the words of the channels.
struct Register {
  static constexpr uint32_t Steps = 0;
  static constexpr uint32_t MachineSteps = 1; ///< What those steps stand for.
  static constexpr uint32_t StepLimit = 2;
  static constexpr uint32_t Watch = 3;
  static constexpr uint32_t Unused = 4; ///< Stays zero. It is the word of a change that has none.
  static constexpr uint32_t FirstWord = 5;
};

/// Shifts `dropped` bits out of the register `source`, and then writes to `target`.
struct Change {
  uint64_t keep = ~uint64_t{0};
  uint64_t set = 0;
  uint64_t machineSteps = 0;
  uint32_t steps = 0;
  uint32_t source = Register::Unused;
  uint32_t target = Register::Unused;
  uint32_t dropped = 0;
};

/// Some bits of a change's source, as it was before, that go into its target.
struct Copy {
  uint32_t from = 0;
  uint32_t to = 0;
  uint32_t bits = 0;
};

/// How a run of blocks has stopped.
struct Stop {
  enum class Kind : uint8_t { Ended, Paused, Left };
  static constexpr unsigned KindBits = 2;

  ShapeId shape = 0;
  Kind kind = Kind::Left;

  [[nodiscard]] uint32_t encoded() const {
    return (shape << KindBits) | static_cast<uint32_t>(kind);
  }
  static Stop decode(uint32_t code) {
    return {code >> KindBits, static_cast<Kind>(code & lowBits(KindBits))};
  }
};

struct StretchCode {
  struct Branch {
    Change change;
    Copy copy;
    /// At a checkpoint: its fingerprint, less the packed words. It pauses at `stop.shape`.
    std::optional<uint64_t> fingerprint;
    std::optional<uint32_t> block; ///< With none, it returns `stop`.
    Stop stop;
  };
  struct Block {
    ShapeId shape = 0;
    bool isEntry = false;
    BitField letter;
    std::vector<Branch> branches; ///< For each letter, or one for all.
  };

  std::vector<Block> blocks;
  std::vector<uint32_t> packedWords; ///< The registers that a fingerprint adds up.
};

/// Starts at the entry for `shape`, and returns an encoded Stop.
using StretchFunction = uint32_t (*)(ShapeId shape, uint64_t* registers);

} // namespace icm

// Where the parts of a configuration lie in its words: the fields of each process, and cells for
// each channel. Letters count from 1 and a free cell is 0, so equal contents are equal bits.
#pragma once

#include "ir/faults.h"
#include "process/system.h"
#include "support/bits.h"

#include <bit>

namespace icm {

/// A message, by its number among those of one channel. 0 stands for any that is never written.
using PackedLetter = uint64_t;

constexpr uint32_t MaxPackedWords = 1 << 16;

/// What some processes need of a layout, and which channels they may use.
struct Footprint {
  struct Channel {
    PackedLetter lastLetter = 0;
    /// Ascending. One that tests the channel is in both.
    std::vector<ProcessId> readers;
    std::vector<ProcessId> writers;
  };
  /// The processes must come in order.
  void addUse(ProcessId id, Action action, ChannelId channel);

  std::vector<std::vector<unsigned>> fields; ///< For each process, their widths.
  std::vector<Channel> channels;
  bool hasTimeouts = false; ///< Other than by giving way.
  bool hasBlocks = false;   ///< Atomic ones that may give way.
};

/// The parts that start small, and grow when a configuration needs more.
struct Room {
  std::vector<uint32_t> cells; ///< For each channel.
  unsigned extraBits = 0;
  unsigned automatonBits = 0; ///< These never grow.
};

struct PackedChannel {
  [[nodiscard]] PackedLetter head(const uint64_t* words) const { return first.of(words); }
  [[nodiscard]] uint32_t cellsUsedIn(uint64_t part) const {
    return ((std::bit_width(part) + bits - 1) * reciprocal) >> 16;
  }
  [[nodiscard]] uint32_t lengthIn(const uint64_t* words) const {
    uint32_t length = cellsUsedIn(front.of(words));
    for (size_t index = 1; isLong && index < parts.size(); ++index)
      length += cellsUsedIn(parts[index].of(words));
    return length;
  }
  [[nodiscard]] BitField cell(uint32_t index) const {
    if (index < perPart)
      return {first.word, first.shift + (index * bits), first.mask};
    const BitField& part = parts[index / perPart];
    return {part.word, part.shift + (index % perPart * bits), first.mask};
  }
  /// `length` is what it has now.
  void push(uint64_t* words, uint32_t length, PackedLetter letter) const {
    const BitField last = cell(length);
    words[last.word] |= letter << last.shift;
  }
  /// Where `letter` first occurs, or NoId.
  [[nodiscard]] uint32_t find(const uint64_t* words, PackedLetter letter) const;
  /// Takes `count` letters out, and closes the gap.
  void erase(uint64_t* words, uint32_t position, uint32_t count) const {
    if (position == 0 && count == 1 && !isLong)
      words[front.word] ^= (front.of(words) ^ (front.of(words) >> bits)) << front.shift;
    else
      eraseAnywhere(words, position, count);
  }
  void eraseAnywhere(uint64_t* words, uint32_t position, uint32_t count) const;

  BitField first;              ///< The head. It is always 0 if there are no cells.
  BitField lastOfCapacity;     ///< The last cell if it isAtCapacity. Else it is always 0.
  BitField front;              ///< The first of the parts, which is mostly the only one.
  std::vector<BitField> parts; ///< Of whole cells.
  uint32_t bits = 1;           ///< For each cell.
  /// A number up to 127, times this and shifted right by 16, is that number divided by `bits`.
  uint32_t reciprocal = 0;
  uint32_t perPart = 1;
  uint32_t cells = 0;
  bool isLong = false; ///< It has more than one part.
  bool hasCapacity = false;
  bool isAtCapacity = false; ///< It has all the cells that it can need.
  Faults faults = Faults::Perfect;
};

struct Layout {
  uint32_t width = 1; ///< In words.
  std::vector<std::vector<BitField>> fields;
  std::vector<PackedChannel> channels;
  BitField extra;     ///< The number of whatever rare thing has no field (see extras.h).
  BitField automaton; ///< The state of Aim::automaton. Steppers leave it alone.
};

/// Nothing if that takes too many words. `wordBits` is less than 64 only in tests.
std::optional<Layout> layOut(const Footprint& footprint, const Room& room, const Rules& rules,
                             unsigned wordBits);

} // namespace icm

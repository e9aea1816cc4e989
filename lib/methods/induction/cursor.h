// Where a counter stands in a *sweep*, whatever the modulus m of its inner counters is.
//
// Between sweeps each inner counter is zero, and each channel is empty or *full*: it holds m
// messages. A *stream* is the reads of one channel, its writes, or the calls of `inc` or of `dec`
// to one inner counter. In a sweep, some streams take m steps each. Step i of each belongs to
// *column* i, and the streams must stay within a few columns of each other. So the cursor keeps
// just that window of columns, and whether the last one has come into it.
#pragma once

#include "methods/induction/lemma.h"

#include <absl/container/inlined_vector.h>

namespace icm {

class Cursor {
public:
  using Stream = uint32_t;
  /// Real ones and inner counters together.
  static constexpr size_t MostChannels = 16;

  explicit Cursor(uint32_t fullChannels) : full_(fullChannels) {}

  /// The one that `edge` would move. Nothing for a read of an empty channel. Throws Obstacle if the
  /// edge is no part of a sweep.
  [[nodiscard]] std::optional<Stream> streamOf(const IdealMachine& machine, const Edge& edge) const;
  /// Whether a column must come into the window before the edges of `state` can be judged.
  [[nodiscard]] bool needsColumn(const IdealMachine& machine, StateId state) const;
  /// Says whether the oldest one has left the window for it.
  bool addColumn(bool isLast, const NumeralProof& setting, Location at);
  /// Gives the place in the window of the column that it passes.
  uint32_t move(Stream stream, Location at);

  /// Whether all streams that have moved are at their end.
  [[nodiscard]] bool isAtEnd() const;
  /// Of the next sweep.
  [[nodiscard]] Cursor next(Location at) const;
  [[nodiscard]] bool isBetweenSweeps() const { return width_ == 0; }
  [[nodiscard]] uint32_t columnsSeen() const { return seen_; }

  // Without faults:
  [[nodiscard]] bool isFull(ChannelId channel) const { return ((full_ >> channel) & 1) != 0; }
  [[nodiscard]] bool isRead(ChannelId channel) const { return passed_[2 * size_t{channel}] >= 0; }
  [[nodiscard]] bool isWritten(ChannelId channel) const { return passed_[(2 * channel) + 1] >= 0; }
  /// Whether nothing is left of what it held before the sweep.
  [[nodiscard]] bool isReadOut(ChannelId channel) const {
    return !isFull(channel) || isDone(2 * channel);
  }
  [[nodiscard]] bool isEmpty(ChannelId channel) const {
    return !isWritten(channel) && isReadOut(channel);
  }
  /// Whether an inner counter allows this edge, which moves no stream.
  [[nodiscard]] bool allows(Signal signal, const Edge& edge) const;

  auto operator<=>(const Cursor&) const = default;
  template <class Hash>
  friend Hash AbslHashValue(Hash hash, const Cursor& c) { // NOLINT(readability-identifier-naming)
    return Hash::combine(std::move(hash), c.passed_, c.full_, c.seen_, c.width_, c.hasLast_);
  }

private:
  using Passed = std::array<int8_t, 2 * MostChannels>;

  static constexpr Passed unmoved() {
    Passed passed{};
    passed.fill(-1);
    return passed;
  }
  [[nodiscard]] bool isDone(Stream stream) const { return hasLast_ && passed_[stream] == width_; }

  Passed passed_ = unmoved(); ///< For each stream, the columns of the window, or -1.
  uint32_t full_;
  uint32_t seen_ = 0; ///< It stops at Lengths::least.
  int8_t width_ = 0;
  bool hasLast_ = false;
  bool hasFirst_ = true; ///< Once that has left the window, no further stream can join.
};

/// Throws Obstacle if these steps, which move no window on, can go round for ever.
void requireProgress(uint32_t nodes, std::vector<Edge> steps);

} // namespace icm

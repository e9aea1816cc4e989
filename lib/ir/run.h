// Runs, and their replay on plain channels.
//
// A run is its edges. Each takes its dominant step (see faults.h), unless a Fault says otherwise.
#pragma once

#include "ir/faults.h"

#include <functional>

namespace icm {

/// A fault that the dominant step would not make.
struct Fault {
  /// As `position`: the read takes an inserted message, even if the head would do.
  static constexpr uint32_t Insertion = NoId;

  uint64_t step = 0; ///< It comes before this edge of its segment; a loss may follow the last.
  ChannelId channel = 0;
  uint32_t position = 0; ///< Of the message that is lost.
};

/// Is given the number of a step in its segment, and its edge. Says whether to go on.
using StepVisitor = std::function<bool(uint64_t step, EdgeId edge)>;

/// Part of a run.
struct Segment {
  std::vector<EdgeId> edges; ///< Only the first ones, if the witness is too long to hold.
  uint64_t steps = 0;        ///< Stops growing at 2^64 - 1.
  std::vector<Fault> faults; ///< In order.
  /// Unless it is whole: finds the edges again, for forEachStep().
  std::function<void(uint64_t first, const StepVisitor&)> stream;

  [[nodiscard]] bool isWhole() const { return edges.size() == steps; }
  /// Starts at step `first`. A stream may have to start later, or give nothing, unless that is 0.
  void forEachStep(uint64_t first, const StepVisitor& visit) const;
  /// Those that come before edge `step`.
  [[nodiscard]] std::span<const Fault> faultsAt(uint64_t step) const;
};

Segment segmentOf(std::vector<EdgeId> edges);

inline uint64_t saturatingSum(uint64_t a, uint64_t b) {
  return a + b < a ? std::numeric_limits<uint64_t>::max() : a + b;
}

/// A run from the initial state. If it has a loop, that repeats forever.
struct Witness {
  Segment prefix;
  Segment loop;
  Contents initial; ///< No channels at all, if they start empty.

  [[nodiscard]] uint64_t steps() const { return saturatingSum(prefix.steps, loop.steps); }
  [[nodiscard]] bool isWhole() const { return prefix.isWhole() && loop.isWhole(); }
  [[nodiscard]] bool isFinite() const { return loop.steps == 0; }
};

class Replay {
public:
  /// Starts in the initial state, unless `start` is given.
  Replay(const Graph& graph, const Rules& rules, const Contents& initial, StateId start = NoId);

  /// Takes the edges of `segment`. False if one is not enabled, or a fault is not of its channel.
  bool follow(const Segment& segment);

  [[nodiscard]] StateId state() const { return state_; }
  [[nodiscard]] Contents contents() const;

private:
  bool take(const Edge& edge, bool isInserted);
  bool lose(const Fault& fault);

  const Graph& graph_;
  const Rules& rules_;
  StateId state_;
  std::vector<Queue> queues_;
};

} // namespace icm

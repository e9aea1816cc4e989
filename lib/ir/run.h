// Runs, and their replay on plain channels.
//
// A run is its edges. Each takes its dominant step (see faults.h), unless a Fault says otherwise.
#pragma once

#include "ir/faults.h"

namespace icm {

/// A fault that the dominant step would not make.
struct Fault {
  /// As `position`: the read takes an inserted message, even if the head would do.
  static constexpr uint32_t Insertion = NoId;

  uint64_t step = 0; ///< It comes before this edge of its segment; a loss may follow the last.
  ChannelId channel = 0;
  uint32_t position = 0; ///< Of the message that is lost.
};

/// Part of a run.
struct Segment {
  std::vector<EdgeId> edges; ///< Only the first ones, if the witness is too long.
  uint64_t steps = 0;        ///< Stops growing at 2^64 - 1.
  std::vector<Fault> faults; ///< In order.

  [[nodiscard]] bool isWhole() const { return edges.size() == steps; }
};

Segment segmentOf(std::vector<EdgeId> edges);

inline uint64_t saturatingSum(uint64_t a, uint64_t b) {
  return a + b < a ? std::numeric_limits<uint64_t>::max() : a + b;
}

/// A run from the initial state. If it has a loop, that repeats forever.
struct Witness {
  Segment prefix;
  Segment loop;
  bool isListed = true; ///< False if it is longer than the user wants to see.
  Contents initial;     ///< No channels at all, if they start empty.

  [[nodiscard]] uint64_t steps() const { return saturatingSum(prefix.steps, loop.steps); }
  [[nodiscard]] bool isWhole() const { return prefix.isWhole() && loop.isWhole(); }
  [[nodiscard]] bool isFinite() const { return loop.steps == 0; }
};

struct Loss {
  ChannelId channel;
  MessageId message;
};

/// What went wrong on the channels during one step.
struct Mishaps {
  bool isInserted = false;
  std::vector<Loss> lostBefore;
  std::vector<Loss> lostAfter; ///< Only on the last step of a segment.
};

class Replay {
public:
  /// Starts in the initial state, unless `start` is given.
  Replay(const Graph& graph, const Rules& rules, const Contents& initial, StateId start = NoId);

  /// Takes the edges of `segment`. False if one is not enabled, or a fault is not of its channel.
  /// If `mishaps` is given, it gets an entry for each step.
  bool follow(const Segment& segment, std::vector<Mishaps>* mishaps = nullptr);

  [[nodiscard]] StateId state() const { return state_; }
  [[nodiscard]] Contents contents() const;

private:
  bool take(const Edge& edge, Mishaps& mishaps);
  bool lose(const Fault& fault, std::vector<Loss>& lost);

  const Graph& graph_;
  const Rules& rules_;
  StateId state_;
  std::vector<Queue> queues_;
};

} // namespace icm

// What the control graph alone says about infinite runs under insertion errors.
//
// The *threshold* of a channel in a state is the longest content with which the machine may still
// run forever. It is a greatest fixed point, backwards: a write costs 1, a read gives 1, `c empty`
// sets 0, and it is unlimited where an infinite path never tests c. Longer contents are doomed.
//
//   q0 -> q1 : c?a, q1 -> q2 : c empty, q2 -> q0 : c!a     thresholds of c: 1, 0, 0
//
// If only the runs that visit accepting states infinitely often matter, a cycle with no such state
// is no way to run forever. Its thresholds come from its exits, as in a least fixed point. A goal
// to reach is an accepting state with a loop.
#pragma once

#include "ir/faults.h"
#include "methods/order/lean_graph.h"
#include "support/budget.h"

#include <optional>
#include <utility>

namespace icm {

constexpr int32_t Unlimited = std::numeric_limits<int32_t>::max();

/// A channel that is both written and tested. No other can block a step.
struct ChannelFacts {
  ChannelId id = 0;
  std::vector<MessageId> letters; ///< Those written, ascending.
  std::vector<int32_t> threshold;
  /// Where this is false the content no longer matters, and is dropped.
  std::vector<bool> isTestedLater;
  /// Set if the content stays this short once doomed configurations are cut: it can be folded.
  std::optional<uint32_t> capacity;

  /// An index into `letters`, or NoId.
  [[nodiscard]] uint32_t letterOf(MessageId message) const;
  /// Whether a step on this channel that leads to `state` can make a difference.
  [[nodiscard]] bool matters(const Label& label, StateId state) const {
    return label.isTest() || isTestedLater[state];
  }
  /// Drops the content if it no longer matters in `state`. False if it is doomed there.
  bool enter(StateId state, Queue& queue) const {
    if (!isTestedLater[state])
      queue.clear();
    return std::cmp_less_equal(queue.word().size(), threshold[state]);
  }
};

struct Thresholds {
  /// False for a state that no infinite run visits.
  std::vector<bool> mayDiverge;
  std::vector<ChannelFacts> channels; ///< By ascending id.

  [[nodiscard]] bool canFold() const;
  /// The index in `channels` of the one that `label` can change or be blocked by, or NoId.
  [[nodiscard]] uint32_t channelOf(const Label& label) const;
  /// The same, but NoId if `edge` only changes a content that no longer matters.
  [[nodiscard]] uint32_t channelOf(const Edge& edge) const;
};

/// One step of the analysis, as a certificate needs it. It follows from the steps before it, and
/// its states that do not accept may also lean on each other.
struct Inference {
  enum class Kind : uint8_t {
    Dead,      ///< No infinite run that matters visits these states.
    Threshold, ///< Of `channel`; `value` may be -1.
    Absent,    ///< There, the message `value` is in `channel` only if the run is doomed.
    Empty,     ///< That is so for every message that is written.
  };
  Kind kind;
  ChannelId channel;
  int64_t value;
  std::span<const StateId> states;
};
using InferenceLog = std::function<void(const Inference&)>;

/// With `isAccepting` empty, every infinite run matters.
Thresholds findThresholds(const LeanGraph& graph, Budget& budget,
                          const std::vector<bool>& isAccepting = {}, const InferenceLog& log = {});

} // namespace icm

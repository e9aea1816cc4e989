// What a proof works on: a graph over channels, and the *sought* run that settles a property. That
// run visits sought states infinitely often or, for a deadlock, gets stuck in one.
//
// Each method is a rule of docs/certificates.md. It throws Rejected unless it applies, and it never
// loses a sought run. The reader has checked that every id is in range.
#pragma once

#include "support/budget.h"
#include "verify/channels.h"

#include <map>

namespace icm::proof {

/// Marks the states whose edges a part of a product leaves out. A run that comes to one is sought,
/// since nothing is known of its future. No mark of the user's has a blank.
constexpr std::string_view RimMark = "the rim";

/// Counts the messages in a channel that are `message`, or all of them for NoId.
struct Measure {
  ChannelId channel = NoId;
  MessageId message = NoId;
  auto operator<=>(const Measure&) const = default;
};

struct Bound {
  ChannelId channel;
  uint32_t length;
};

class Problem {
public:
  static constexpr int64_t NoThreshold = std::numeric_limits<int64_t>::max();

  Problem(Graph start, std::vector<bool> sought, Rules given, bool isOfDeadlock = false);

  /// Every other channel is forgotten: it holds nothing, and blocks nothing.
  void keep(std::span<const ChannelId> channels);
  /// Lossy channels are forgotten, the others get insertion errors, and the capacity goes.
  void relax();
  /// No sought run has more than `threshold` of `measure` in these states. With -1, they are dead.
  void limit(Measure measure, int64_t threshold, std::span<const StateId> states);
  /// The channel is empty in these states, since each message that is written is limited to none.
  void limitToEmpty(ChannelId channel, std::span<const StateId> states);
  /// Makes these channels part of the control state.
  void fold(std::span<const Bound> bounds, Budget& budget);

  [[nodiscard]] int64_t threshold(Measure measure, StateId state) const;
  [[nodiscard]] bool uses(const Label& label) const {
    return label.usesChannel() && !isForgotten[label.channel];
  }
  /// Whether every edge of `state` on `channel` is blocked.
  [[nodiscard]] bool blocks(StateId state, ChannelId channel, Word content, bool isFull) const;

  Graph graph;
  std::vector<bool> isSought;
  Rules rules;
  bool seeksDeadlock;
  bool isExact = true; ///< Whether each of its runs is still one of the machine.
  std::vector<bool> isForgotten;
  std::vector<bool> isDead;
  std::map<Measure, std::vector<int64_t>> thresholds;

private:
  [[nodiscard]] bool followsFromEdges(Measure measure, int64_t limit, StateId state) const;
  void lower(Measure measure, int64_t limit, StateId state);
};

/// No argument but a run may be about a machine that has any.
void requireNoTimeouts(const Graph& graph);

} // namespace icm::proof

// How far a sweep has got (docs/counters.md#numerals), and the runs that go on from there after a
// fault. Channel c has the streams 2c, of its reads or of `inc`, and 2c + 1, of its writes or
// `dec`.
#pragma once

#include "verify/counter_lemmas.h"

namespace icm::proof {

struct SweepRules {
  const IdealMachine& machine;
  uint32_t lag;
  uint32_t leastLength;
  bool isExact; ///< Whether that is the only length.
  Budget& budget;
};

struct SweepPosition {
  /// Between sweeps.
  explicit SweepPosition(std::vector<bool> full) : isFull(std::move(full)) {}

  [[nodiscard]] bool hasBegun(uint32_t stream) const { return behind.contains(stream); }
  [[nodiscard]] bool hasEnded(uint32_t stream) const {
    return hasLast && hasBegun(stream) && behind.at(stream) == 0;
  }
  /// If there has been no fault.
  [[nodiscard]] bool isEmpty(ChannelId channel) const;

  /// Whether an edge of `state` would step past the newest column.
  [[nodiscard]] bool wantsColumn(const SweepRules& rules, StateId state) const;
  /// The oldest one leaves the window if that is then too wide, which it says.
  bool widen(const SweepRules& rules, bool isLast);
  /// Takes an edge as far as the streams and the inner counters go. False if they block it.
  bool take(const SweepRules& rules, const Edge& edge);
  [[nodiscard]] bool isOver() const;
  [[nodiscard]] SweepPosition following() const;

  auto operator<=>(const SweepPosition&) const = default;

  std::vector<bool> isFull;
  /// For each stream that has begun, how many columns of the window it has yet to pass.
  std::map<uint32_t, uint32_t> behind;
  uint32_t width = 0;
  uint32_t length = 0; ///< So far, up to the least length.
  bool hasLast = false;
  bool hasDropped = false;

private:
  [[nodiscard]] std::optional<uint32_t> streamFor(const SweepRules& rules, const Edge& edge) const;
};

/// A run after its first fault. Any message may be read, but one channel holds a message too many,
/// if it inserts, or else one too few.
struct Spoilt {
  StateId state;
  SweepPosition position;
  ChannelId channel;
  /// What the one too many may be or, if the channel loses, what this sweep has written to it.
  std::set<MessageId> messages;
  bool mayChange = false;     ///< Whether a read may take it, and leave another in its place.
  std::optional<bool> isZero; ///< Once the call has returned, if that is known.
  uint32_t sweeps = 0;

  auto operator<=>(const Spoilt&) const = default;
};

/// Throws Rejected if such a run may give a wrong answer, fail, or stay in one call for ever.
void checkSpoilt(const SweepRules& rules, const std::set<Spoilt>& starts);

constexpr uint32_t MostSweepsOfCall = 40;

} // namespace icm::proof

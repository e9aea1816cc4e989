// Whether a given loop is fair, when it repeats for ever.
//
// It judges the second round. That stands for all later ones if each channel is *steady*: it is
// either as it was, or grows with no loss and shows the same heads in each round.
#pragma once

#include "ir/run.h"
#include "methods/liveness/duties.h"

namespace icm {

/// A step of a control state, whether or not the channels allow it.
struct Offer {
  Label label;
  Agent agent;
  Location origin = 0;
};

struct Round {
  Contents before;
  std::vector<Offer> steps;
  std::vector<Fault> faults; ///< As in a Segment.
  /// Those of the state that a step starts from. Reads that the channels rule out may be missing.
  std::function<std::vector<Offer>(size_t step, std::span<const Queue>)> offersAt;
};

struct Audit {
  [[nodiscard]] bool isFair() const { return isSteady && debts.empty(); }

  bool isSteady = true;
  std::vector<Duty> debts;
  std::set<ChannelId> growing;
  std::set<ChannelId> losing;
  /// The steps that could be taken somewhere in the loop, each once.
  std::vector<Offer> offered;
};

/// The channels must allow two rounds.
Audit auditLoop(const Round& round, const Rules& rules);

} // namespace icm

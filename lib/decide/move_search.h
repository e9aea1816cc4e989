// The explicit search for properties that see steps (docs/liveness.md#how-it-is-decided). It takes
// every interleaving, and each loss as a move of its own. The formula's automaton is built as far
// as the configurations lead it.
//
// Each channel starts with room for one message, so that the first run it finds is short. A lossy
// channel loses what does not fit, or piles it up. The room doubles until nothing overflows, and
// then the search is exact. A write that overflows is not followed if a length atom could tell.
#pragma once

#include "decide/inquiry.h"
#include "ir/agents.h"

namespace icm {

class LazyNetwork;

/// A flat machine that a property is asked of.
struct StepMachine {
  ViewPtr view;
  const Automaton& control; ///< It has the states and edges of the view.
  /// Those that the origins of these edges stand for. It may be null with no qualifier.
  const Agents* agents = nullptr;
};

// None decides `ctl`. All that is referred to must outlive the result.
Resumable searchMoves(Inquiry& inquiry, const StepMachine& machine, const Property& property);
/// A run is in the finding's `part`.
Resumable searchMoves(Inquiry& inquiry, const Network& network, const Property& property);
Resumable searchMoves(Inquiry& inquiry, LazyNetwork& network, const Property& property);

} // namespace icm

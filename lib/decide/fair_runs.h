// Looks for a fair, infinite run over unbounded channels. That is undecidable, so it narrows down
// the edges that one could stay on, and then looks for a loop among those.
#pragma once

#include "decide/move_search.h"
#include "decide/side_search.h"
#include "decide/tableau.h"
#include "methods/liveness/premises.h"

namespace icm {

/// Fewer premises than this may as well be part of the automaton, which more methods can work on.
constexpr size_t ManyPremises = 3;

/// One that keeps the premises, and that `product` accepts, which is of `machine` and the rest of
/// the formula. If the machine has no agents, it need not be fair in any other way.
Finding findFairRun(Inquiry& inquiry, SideSearch& side, const StepMachine& machine,
                    const Premises& premises, const Tableau::Product& product);

} // namespace icm

// Which edges an infinite run can take infinitely often, if it is to visit accepting states
// infinitely often. Both answers are over-approximations from the graph alone.
#pragma once

#include "ir/faults.h"
#include "support/budget.h"

namespace icm {

/// For each state, whether it is on a cycle through an accepting state.
std::vector<bool> statesOnAcceptingCycles(const Graph& graph, const std::vector<bool>& isAccepting);

/// Whether every cycle has an accepting state.
bool acceptsEveryCycle(const Graph& graph, const std::vector<bool>& isAccepting);
/// The same, of the cycles that visit only the states in `among`.
bool acceptsEveryCycle(const Graph& graph, const std::vector<bool>& isAccepting,
                       std::vector<bool> among);

/// Whether an accepting cycle is left after counting messages. Without insertions a run cannot read
/// more than it has written. So where no cycle writes more than it reads (of one letter, of one
/// channel, or in all), the run ends up on the cycles that break even.
bool canSupplyAcceptingCycle(const Graph& graph, const Rules& rules,
                             const std::vector<bool>& isAccepting, Budget& budget);

} // namespace icm

// The pumping test (see explore/search.h) on a whole witness, with real channels and no thresholds.
#pragma once

#include "decide/result.h"
#include "ir/machine.h"
#include "support/budget.h"

namespace icm {

/// Whether `prefix` and `loop` are a run from the initial configuration, and the loop pumps.
bool pumps(const Machine& machine, std::span<const EdgeId> prefix, std::span<const EdgeId> loop,
           Budget& budget);

/// Starts the loop as early in the same infinite run as it pumps. Cycle detection notices a loop
/// only after going round it, often several times.
void shortenPrefix(const Machine& machine, Witness& witness, Budget& budget);

} // namespace icm

// What `icm divergent` and `icm bound` ask of a machine with insertion errors. Each is always
// known, and throws Stopped at a limit.
#pragma once

#include "ir/machine.h"
#include "support/budget.h"

namespace icm {

bool terminates(const Machine& machine, Budget& budget);

/// Whether a short search shows that the divergent set is empty. The fixed point may pass through
/// millions of products on its way there.
bool isSoonSeenEmpty(const Machine& machine, Budget& budget);

/// The steps of the longest run. The machine must terminate.
uint64_t findLongestRun(const Machine& machine, Budget& budget);

} // namespace icm

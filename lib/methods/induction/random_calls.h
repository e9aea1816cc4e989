// Looks for a miscount in random runs of a counter. They store nothing, so they get through calls
// of millions of steps, where a search drowns in the places that a fault could take. The seed is
// fixed.
#pragma once

#include "methods/induction/harness.h"

namespace icm {

/// All runs together take about `steps` steps.
std::optional<Miscount> tryRandomCalls(const Harness& harness, Lap lap, uint64_t steps,
                                       Budget& budget);

} // namespace icm

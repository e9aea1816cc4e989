// Programs with atomic blocks, shared variables, timeouts, records and channels with capacities.
// They are small, so that their processes often meet. Each depends only on its seed.
#pragma once

#include "programs.h"

namespace icm::test {

/// The seed also picks the faults, and which of the constructs the program may have. Both its
/// channels have a capacity, unless `mayBeUnbounded`.
CheckedProgram randomHandlerProgram(uint32_t seed, bool mayBeUnbounded = false);

} // namespace icm::test

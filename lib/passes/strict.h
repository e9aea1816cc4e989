// Leaves only the paper's four labels: each skip becomes an emptiness test of a new channel that
// nothing writes, and so always passes.
#pragma once

#include "ir/machine.h"

namespace icm {

void makeStrict(Machine& machine);

} // namespace icm

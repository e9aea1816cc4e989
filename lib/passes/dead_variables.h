// Removes the stores that no step, test or watch depends on, and then the variables that nothing
// names. Unfolding leaves out a variable that will not be read. This also finds one that only feeds
// itself, as `sent` does in `sent = (sent + 1) % 256`. A store that may fail stays.
#pragma once

#include "ir/size_guard.h"
#include "process/code.h"

namespace icm {

void removeDeadVariables(Code& code, SizeGuard& guard);

} // namespace icm

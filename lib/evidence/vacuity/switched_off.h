// Finds the code that a constant switches off: the body of `if BUG { }`, what follows
// `if !BUG { return; }`, and a procedure that only such code calls.
#pragma once

#include "process/system.h"

namespace icm {

/// For each instruction of each process: whether control could come to it, but for constants.
std::vector<std::vector<bool>> findSwitchedOff(const System& system);

} // namespace icm

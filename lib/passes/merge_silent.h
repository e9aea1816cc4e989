// Shortens the silent code between the steps of a process, and leaves the steps as they are. A test
// that the types settle becomes a jump, a jump to a jump goes straight there, and what no path
// reaches is removed.
//
//   unless x < 4 goto A        c!x          (with x : 0..3)
//   c!x                   =>   stop
//   goto B
//   A: assert false
//   B: stop
#pragma once

#include "ir/size_guard.h"
#include "process/code.h"

namespace icm {

void mergeSilentSteps(Code& code, SizeGuard& guard);

} // namespace icm

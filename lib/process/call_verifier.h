// The part of the verifier that follows channels and instances through variables and calls. Each
// such variable must be assigned before it is read, and each call must fit all that it may reach.
//
// Types cannot show that: an instance has only the procedures that something calls in it. So a
// procedure is followed once for each list of instances that it may be given, as sema does.
#pragma once

#include "ir/size_guard.h"
#include "process/system.h"

namespace icm {

/// The code of each process must have been verified. Throws Flaw.
void verifyCalls(const System& system, SizeGuard& guard);

} // namespace icm

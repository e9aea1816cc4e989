// Only the first channel step of an atomic block may wait for a message: a later one would stop all
// processes, the writer included. This follows the control flow, into the instances that it calls.
#pragma once

#include "ir/size_guard.h"
#include "process/system.h"

namespace icm {

/// Throws InputError at a read, a test or a timeout that may follow a channel step of its block.
void rejectLateReads(const System& system, SizeGuard& guard);

} // namespace icm

// Makes a network one of flat machines that share nothing but channels: each group of automata that
// handshakes join is multiplied out. A process and the instances that it calls are such a group.
#pragma once

#include "ir/machine.h"
#include "ir/size_guard.h"

namespace icm {

/// The result has no handshake and no `choose`, and reaches the same marks, failures and deadlocks.
/// Throws InputError if a group is too large for `guard`.
/// An atomic block stops all groups, so it leaves just one, unless the caller heeds holdsRun().
Network separate(const Network& network, const SizeGuard& guard, bool marksHolds = false);

} // namespace icm

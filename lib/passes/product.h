// The paper's product: one flat machine whose states are the reachable tuples of a network's
// states. Handshakes become skips, or vanish (see network_moves.h). This is where 2^O(n) arises.
#pragma once

#include "ir/machine.h"
#include "ir/size_guard.h"

namespace icm {

/// Throws InputError if the machine is too large for `guard`.
Machine product(const Network& network, SizeGuard guard);

} // namespace icm

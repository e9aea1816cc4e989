// What processes may do, going by the intervals of their expressions.
#pragma once

#include "process/system.h"

namespace icm {

/// The channels that `expr` may stand for, ascending.
std::vector<ChannelId> channelsOf(const Expr& expr, const System& system);
/// False only if no run can fail.
bool mayFail(const System& system);

} // namespace icm

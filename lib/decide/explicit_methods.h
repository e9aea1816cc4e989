// The explicit search of a flat machine, as a method.
#pragma once

#include "decide/portfolio.h"

namespace icm {

constexpr std::string_view TooWideToSearch = "its configurations grow too large to pack";

// Each is exact if the space is finite. They go on where they were cut short.
Method searchForGoal(Inquiry& inquiry, const ViewPtr& view, const std::vector<bool>& isGoal);
Method searchForDeadlock(Inquiry& inquiry, const ViewPtr& view,
                         const std::vector<bool>& mayBeStuck);
/// With no `isAccepting`, any cycle will do.
Method searchForCycle(Inquiry& inquiry, const ViewPtr& view, const std::vector<bool>* isAccepting);

} // namespace icm

// The packed search as a method for finite runs: of a flat machine, and of a network.
#pragma once

#include "decide/portfolio.h"

namespace icm {

/// It follows every fault, where other searches follow only the dominant step. With unbounded
/// faulty channels, that would often make a finite space infinite.
bool suitsPackedSearch(const Rules& rules);

/// Each call goes on where the last was cut short. The finding is open if the search cannot be
/// used.
using Resumable = std::function<Finding()>;

Resumable packedSearchFor(Inquiry& inquiry, const ViewPtr& view, const std::vector<bool>& isGoal);
Resumable packedSearchForDeadlock(Inquiry& inquiry, const ViewPtr& view,
                                  const std::vector<bool>& mayBeStuck);
/// With no `goal`, for a deadlock. It and `network`, which has no probes, must outlive the result.
Resumable packedSearchFor(Inquiry& inquiry, const Network& network, const Formula* goal);

} // namespace icm

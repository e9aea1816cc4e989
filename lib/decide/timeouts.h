// Machines with timeouts (ir/timeouts.h). A timeout can test a channel for emptiness, and depends
// on all the edges of its state, which the other deciders feel free to drop or rewrite. So two
// methods take turns: a search of the machine as it is, which is exact for a finite space, and the
// usual decider on a machine in which a timeout may come at any time.
#pragma once

#include "decide/portfolio.h"

namespace icm {

constexpr std::string_view EvenWithEarlyTimeouts = ", even if a timeout may come at any time";

ViewPtr withTimeoutsAsSkips(const ViewPtr& view);

/// `methods` start with that search. A run that `decide` finds counts if it is a real one.
Finding findDespiteTimeouts(Inquiry& inquiry, const ViewPtr& view, std::vector<Method> methods,
                            const std::function<Finding(const ViewPtr& loose)>& decide);

} // namespace icm

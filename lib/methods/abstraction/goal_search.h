// Whether a space that may be approximate has a goal.
#pragma once

#include "methods/abstraction/space.h"
#include "methods/order/goal.h"

namespace icm {

/// Searches `space`, which must be new, breadth first. Gives the first node that is a goal or, if
/// the space is approximate, may be one. It ends if the space is finite.
std::optional<Node> findGoal(Space& space, const Rules& rules, const Goal& goal);

} // namespace icm

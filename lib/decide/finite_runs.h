// Looks for a run that reaches a goal: `reachable`, `never`, `assertions` and `deadlock_free`.
//
// It always knows if the channels are all lossy, if they have a capacity, or if they all have
// insertion errors and the goal is a set of control states.
#pragma once

#include "decide/inquiry.h"

namespace icm {

Finding findRunTo(Inquiry& inquiry, const ViewPtr& view, std::vector<bool> states);

/// A run to a configuration with no step, outside the finished states.
Finding findDeadlock(Inquiry& inquiry, const ViewPtr& view, const std::vector<bool>& isFinished);

/// The exact decider for the same machine with lossy channels, and no capacity.
Finding findLossyRunTo(Inquiry& inquiry, const ViewPtr& view, std::vector<bool> states);

} // namespace icm

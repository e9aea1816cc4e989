// Looks for an infinite run: `terminates`, `leadsto`, `recurs` and `ltl`.
//
// Each becomes the question whether a run visits accepting states infinitely often. Under insertion
// errors that is decided if it only asks the run to *stay* among some states, as the first two do.
// Under losses it is decided if every infinite run will do. With a capacity it always is.
#pragma once

#include "decide/inquiry.h"

namespace icm {

Finding findInfiniteRun(Inquiry& inquiry, const ViewPtr& view);

/// One that visits accepting states infinitely often.
Finding findAcceptingRun(Inquiry& inquiry, const ViewPtr& view, std::vector<bool> isAccepting);

/// One that settles `property`, which is any of the four, over the marks of `control`, which `view`
/// must be.
Finding findSettlingRun(Inquiry& inquiry, const ViewPtr& view, const Automaton& control,
                        const Property& property);

} // namespace icm

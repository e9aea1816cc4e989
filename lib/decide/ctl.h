// CTL. The parts of a formula that only ask for reachability go to those deciders, which are often
// exact. The rest is evaluated on as much of the state space as it takes, and on abstractions.
#pragma once

#include "decide/inquiry.h"

namespace icm {

/// Found means that the formula holds, and None that it fails. Either may come with a run.
Finding evaluateCtl(Inquiry& inquiry, const ViewPtr& view, const Automaton& control,
                    const Formula& formula);

} // namespace icm

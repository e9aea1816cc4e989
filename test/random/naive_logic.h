// Every property on a finite state space, by textbook fixed points.
#pragma once

#include "naive_faults.h"

namespace icm::naive {

/// For each control state, whether a formula with no temporal operator is true of it.
States statesWhere(const Machine& machine, const Formula& condition);

/// Whether `space` has the run that settles the property. For `ctl`, whether the formula holds.
bool hasSettlingRun(const Machine& machine, const StateSpace& space, const Property& property);

/// The same, where the only run is an infinite witness.
bool settles(const Machine& machine, const Witness& witness, const Property& property);

} // namespace icm::naive

// The rule `unroll`: the values of ideal counters go into the control state, breadth first.
//
// Where a run has one way to go, uses no channel and shows the property nothing new, it is taken to
// the end of that *stretch* in one skip. Laps that repeat are counted, not taken.
#pragma once

#include "ideal/ideal_machine.h"
#include "support/number/number.h"

namespace icm::proof {

/// Only the first `states` states get edges, and the stretches take `steps` steps together. If it
/// `marksRim`, the states whose future is left open have RimMark.
Machine unroll(const IdealMachine& ideal, const std::vector<Number>& moduli,
               const Property& property, uint32_t states, uint64_t steps, bool marksRim,
               Budget& budget);

} // namespace icm::proof

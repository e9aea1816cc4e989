// Turns an ICMET into an ICMOT: `c empty` becomes a chain of occurrence tests, one for each letter
// of the alphabet. The states of a chain carry the marks of the state where it starts.
//
//   q0 -> q1 : c empty   becomes   q0 -> t : a notin c, t -> q1 : b notin c
#pragma once

#include "ir/machine.h"
#include "ir/size_guard.h"

namespace icm {

/// Throws InputError if the machine becomes too large for `guard`.
void emptyToNotIn(Machine& machine, SizeGuard guard);

} // namespace icm

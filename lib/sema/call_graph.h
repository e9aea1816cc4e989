// Follows calls. It rejects run-time recursion and calls into an instance that is already serving
// one, and finds the marks of each actor, the procedures it serves and the order of the `init`s.
//
// A procedure is followed once for each set of instances that its parameters may stand for, so
// `add(a, b)` and `add(b, a)` are not mistaken for a cycle.
#pragma once

#include "sema/context.h"

namespace icm {

void followCalls(Context& context);

/// Comes after the checks. An instance that `counts` names serves all the calls of a counter. Any
/// other that has `inc` and `is_zero` serves those two in a proof.
void followCounterCalls(Context& context);

} // namespace icm

// Follows calls. It rejects run-time recursion and calls into an instance that is already serving
// one, and finds the marks of each actor, the procedures it serves and the order of the `init`s.
//
// A procedure is followed once for each set of instances that its parameters may stand for, so
// `add(a, b)` and `add(b, a)` are not mistaken for a cycle.
#pragma once

#include "sema/context.h"

namespace icm {

void followCalls(Context& context);

} // namespace icm

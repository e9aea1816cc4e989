// The reduction from non-termination under insertion errors to satisfiability of Safety MTL.
// docs/paper.md gives the encoding and the syntax.
#pragma once

#include "ir/machine.h"

#include <iosfwd>

namespace icm {

/// Prints a formula that some timed word satisfies just if `machine` has an infinite run.
void printMtl(std::ostream& out, const Machine& machine);

} // namespace icm

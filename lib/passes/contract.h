// Contracts silent steps that no mark and no choice can tell: a state whose only edge is a skip to
// a state with the same marks is replaced by that state. A cycle of such skips keeps one.
// This keeps every verdict, but for those with `X` and those that countsSkips().
//
//   q0 -> q1 : c!a, q1 -> q2 : skip   becomes   q0 -> q2 : c!a
#pragma once

#include "ir/machine.h"

namespace icm {

/// For each old state, gives the new one that stands for it.
std::vector<StateId> contract(Machine& machine);

} // namespace icm

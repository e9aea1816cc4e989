// Merges strongly bisimilar states: those with the same marks whose edges match label for label.
// The result has the same runs, so every property is kept.
//
// Blocks are split by the signatures of their states. Only a state with a successor that changed
// block is looked at again, and the largest part of a block never changes, as in Hopcroft's method.
#pragma once

#include "passes/quotient.h"
#include "support/budget.h"

namespace icm {

Quotient minimise(const Automaton& automaton, Budget& budget);

} // namespace icm

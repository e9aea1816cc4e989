// LTL, by the one-step meaning of each operator.
#pragma once

#include "ir/machine.h"
#include "verify/problem.h"

#include <absl/functional/function_ref.h>

namespace icm::proof {

/// Whether it holds of a run that puts it off for ever: `G` and `R` do, `F` and `U` do not.
inline bool isGreatest(const Formula& formula) {
  return formula.connective == Connective::Globally || formula.connective == Connective::Release;
}

/// The value of a formula that is no condition, from those of its operands. `next` is its own value
/// one step later or, for `X`, that of its operand.
bool valueOf(const Formula& formula, absl::FunctionRef<bool(size_t)> operand, bool next);

/// The problem whose sought runs are the machine's infinite runs that satisfy `formula`. A state
/// guesses `next` for each temporal operator, and a counter waits in turn for each to be borne out.
Problem satisfying(const Formula& formula, const Automaton& control, const Rules& rules,
                   Budget& budget);

} // namespace icm::proof

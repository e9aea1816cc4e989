// Proves a counter that keeps its value in one integer variable, however wide that is.
//
// Each procedure is run on the two ends of an interval at once. If both take the same way and only
// linear arithmetic is met, all between them do too, and the result lies on the line between
// theirs. Otherwise the interval is halved. `value = (value + 1) % m` leaves about log m intervals.
#pragma once

#include "methods/induction/lemma.h"

namespace icm {

/// Nothing unless the counter is of this kind.
std::optional<Lemma> proveRegister(const Sharing& sharing, ProcessId counter, Budget& budget);

} // namespace icm

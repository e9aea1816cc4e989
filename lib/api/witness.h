// Copies a trace into the library's Witness, which refers to nothing of the check.
#pragma once

#include "api/icm.h"
#include "evidence/trace/trace.h"

namespace icm::api {

/// It has no steps if the trace has more than `maxSteps`, and stops short at a limit of `budget`.
Witness witnessOf(const Model& model, const Trace& trace, uint64_t maxSteps, const Budget& budget);

} // namespace icm::api

// A witness as a trace.
#pragma once

#include "evidence/trace/trace.h"

namespace icm {

/// Following more steps than this takes seconds.
constexpr uint64_t LongestFollowed = uint64_t{1} << 24;

/// `witness` is a run of `told`. Of a prefix or a loop with more than `maxSteps`, the trace skips
/// all but the ends. It also skips what is left if a limit stops a stream. It refers to its
/// arguments.
Trace traceOf(const Model& model, const Product& told, const Witness& witness, uint64_t maxSteps);

/// `told` has merged the states that behave alike, so the first round of a loop may be made by a
/// process that then ends, and the next by another. This unrolls such a loop until it is one that
/// the model repeats.
void unrollLoop(const Model& model, const Product& told, Witness& witness);

} // namespace icm

// A branch of `choose` is one step up to its first channel step, calls included. If other processes
// call the same instance, that rules out races which the author may want to find.
#pragma once

#include "evidence/trace/model.h"
#include "support/diagnostics.h"

namespace icm {

/// Adds a warning for each `choose` that keeps others from an instance, as it finds them.
void findAtomicCalls(const Model& model, std::vector<Diagnostic>& warnings, Budget& budget);

} // namespace icm

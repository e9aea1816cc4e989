// Decides termination under insertion errors: folds channels for as long as some are bounded, and
// gives what is left to the complete search.
#pragma once

#include "decide/result.h"
#include "explore/engine.h"
#include "ir/machine.h"

namespace icm {

/// Fills in the verdict, the reason and the witness. Throws Stopped at a limit; if the verdict was
/// known by then, it stays in `result`.
void decideTermination(const Machine& machine, uint64_t maxWitnessSteps, EngineContext& engines,
                       Budget& budget, Result& result);

} // namespace icm

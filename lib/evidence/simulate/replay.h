// Follows a saved run in a model that may have changed (docs/simulation.md#replay).
//
// The states may have other names by now, so the run is its labels. A search pairs places in the
// run with states of the model. It first asks for just the steps that were saved. If that fails, a
// network may also take silent steps of its own, and leave those of the run out.
#pragma once

#include "evidence/simulate/saved_run.h"
#include "evidence/trace/trace.h"

namespace icm {

/// With a `property`, the run fits only if it still settles that. The trace goes as far as it fits,
/// and refers to `model`.
Showing replay(const Model& model, const SavedRun& saved, const Property* property, Budget& budget);

} // namespace icm

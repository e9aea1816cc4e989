// Finds the rules that the search has taken among the steps of the process that they stand for.
#pragma once

#include "methods/explicit/packed_run.h"
#include "unfold/lazy_network.h"

namespace icm {

/// The part has just the steps of the run, and the tuples of `network`, which must keep records.
MappedRun mapScheduledRun(const PackedRun& run, LazyNetwork& network, Budget& budget);

} // namespace icm

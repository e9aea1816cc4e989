// The conclusion `configurations`: searches a problem, and ranks what it finds.
//
// Under insertion errors it leaves out each configuration above one that it has kept. Among sought
// states it goes depth first, and a cover must be one that it has finished with, so that covers
// close no cycle there.
#pragma once

#include "methods/insertion/thresholds.h"
#include "verify/problem.h"

namespace icm {

/// Nothing if it meets a sought run. It may not end. `thresholds` are given just if all channels
/// have insertion errors, and say which contents can be dropped.
std::optional<std::string> listConfigurations(const proof::Problem& problem,
                                              const Thresholds* thresholds, Budget& budget);

} // namespace icm

// Finds which targets a run reaches: by a plain search while that pays, and then by the deciders.
#pragma once

#include "evidence/vacuity/targets.h"

namespace icm {

/// It settles targets as it goes, so what it has found stands if the budget stops it.
void findCoverage(const Model& model, std::optional<uint32_t> capacity, Targets& targets,
                  Budget& budget);

} // namespace icm

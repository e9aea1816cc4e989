// Which tasks of a Schedule the steps from each place depend on, for partial-order reduction.
//
// Two rules conflict if one writes a cell that the other uses, and no task takes part in both. An
// atomic block counts as one step, with all that it may come to.
#pragma once

#include "methods/explicit/layout.h"
#include "support/budget.h"

namespace icm {

struct TaskPlace {
  std::vector<uint32_t> rules; ///< Those that it is the mover of.
  std::vector<TaskId> needs;
  bool isLocal = false; ///< No other task and no property can tell when its steps are taken.
};

/// For each task and each place. It also tells `footprint` who uses which channel.
std::vector<std::vector<TaskPlace>> placesOf(const Schedule& schedule, Footprint& footprint,
                                             bool findsNeeds, Budget& budget);

} // namespace icm

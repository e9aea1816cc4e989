// Looks for a fair, infinite run over unbounded channels. That is undecidable, so it narrows down
// the edges that one could stay on, and then looks for a loop among those.
#pragma once

#include "decide/move_search.h"
#include "decide/side_search.h"
#include "decide/tableau.h"

namespace icm {

/// One that `product`, which is of `machine`, accepts.
Finding findFairRun(Inquiry& inquiry, SideSearch& side, const StepMachine& machine,
                    const Tableau::Product& product);

} // namespace icm

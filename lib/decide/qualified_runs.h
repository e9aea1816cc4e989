// Looks for a run that settles a property with a qualifier (docs/liveness.md#how-it-is-decided).
//
// The search of every move is exact for a finite space. Without a capacity it takes turns with the
// methods that can do without one.
#pragma once

#include "decide/move_search.h"

namespace icm {

/// The channel atoms of the property must be marks of the machine.
Finding findQualifiedRun(Inquiry& inquiry, const StepMachine& machine, const Property& property);

} // namespace icm

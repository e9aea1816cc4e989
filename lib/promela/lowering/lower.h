// From a Promela model to a Schedule, and so to the IR (docs/promela-lowering.md).
#pragma once

#include "process/system.h"
#include "promela/lowering/setting.h"
#include "promela/program.h"
#include "support/budget.h"

namespace icm::promela {

/// With a `focus`, it has only what that property sees. A never claim runs only as the focus. The
/// tasks, the channels and the user's variables are the same with any. Throws InputError.
std::unique_ptr<System> lower(const Program& program, const Setting& setting, const Property* focus,
                              Budget& budget);

/// Whether the verdict of `property` needs a lowering with that focus.
bool isClaim(const Program& program, const Property& property);

} // namespace icm::promela

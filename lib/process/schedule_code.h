// The one process that a Schedule stands for:
//
//   loop { choose when RULE 0 { ... } or when RULE 1 { ... } ...;  seen = truths; }
#pragma once

#include "process/system.h"

namespace icm {

/// Adds it to `system`, which must have the schedule and the channels.
void addScheduler(System& system, Span span);

} // namespace icm

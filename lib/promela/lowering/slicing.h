// Takes out of the state what no step depends on. Traces still show it.
#pragma once

#include "promela/lowering/memory.h"

namespace icm::promela {

/// A variable that only feeds others like it, such as a statistic, becomes a ghost.
void dropFaintVariables(Schedule& schedule);
/// A local variable gets its first value back wherever it dies.
void forgetDeadVariables(Schedule& schedule);

} // namespace icm::promela

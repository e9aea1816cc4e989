#pragma once

#include "process/schedule.h"

namespace icm {

/// What an Effect::Kind::Print prints. It knows `%d`, `%u`, `%c`, `%o`, `%x` and `%e`, with a
/// width. A value that cannot be computed is `?`.
std::string formatted(const Effect& print, Cells memory, const Schedule& schedule);

} // namespace icm

// Writes processes as the text that reader.h reads (docs/processes.md).
#pragma once

#include "process/system.h"

#include <iosfwd>

namespace icm {

/// With `origins`, each instruction ends in a comment that names the place it came from.
void printSystem(std::ostream& out, const System& system, const Sources* origins = nullptr);

/// The size: `2 processes, 1 instance, 3 variables, 40 instructions, 2 channels`.
std::string summarize(const System& system);

} // namespace icm

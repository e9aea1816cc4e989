// A flat machine or a network as JSON (docs/exporting.md).
#pragma once

#include "ir/machine.h"

#include <iosfwd>

namespace icm {

void printAsJson(std::ostream& out, const Module& module, const Sources& sources);

} // namespace icm

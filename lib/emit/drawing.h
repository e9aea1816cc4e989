// Pictures of a flat machine or a network, by way of Graphviz.
#pragma once

#include "ir/machine.h"
#include "support/budget.h"

#include <iosfwd>

namespace icm {

/// A state shows its name and marks, and has a double ring if it has finished.
void printDot(std::ostream& out, const Module& module);

/// Throws InputError if there are too many edges to draw, or Graphviz is missing.
std::string drawSvg(const Module& module, Budget& budget);

} // namespace icm

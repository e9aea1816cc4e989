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

/// One small automaton from left to right, as an element for HTML. The title of a node is `s` and
/// the number of its state. Throws InputError if Graphviz is missing.
std::string drawForPage(const Component& component, const Vocabulary& vocabulary, Budget& budget);

} // namespace icm

// The last step of every pass that merges or drops states.
#pragma once

#include "ir/machine.h"

namespace icm {

struct Quotient {
  Automaton automaton;
  std::vector<StateId> imageOf; ///< For each old state, its new one, or NoId if it was dropped.
};

/// Redirects every edge to the representative of its target, and keeps the representatives that are
/// then reachable, breadth first, with their names, marks and distinct edges.
Quotient quotient(const Automaton& automaton, const std::vector<StateId>& representative);

} // namespace icm

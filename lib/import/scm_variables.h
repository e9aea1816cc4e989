// Puts the variables of an .scm automaton into its states: `3` with x = 1 becomes `3(x=1)`.
//
// Only the variables that some condition depends on are kept, so a counter that is never tested may
// grow as it likes. One that is tested and does not stay bounded is refused, as is any use of the
// number that a message carries.
#pragma once

#include "import/scm_syntax.h"

namespace icm::scm {

/// A set of states that is to become a mark.
struct Observation {
  std::string mark;
  const Position* position;
};

/// Also gives each state the mark `AUTOMATON.STATE`. Throws InputError.
Component unfold(const SourceFile& file, const Automaton& automaton,
                 const std::vector<Observation>& observations);

} // namespace icm::scm

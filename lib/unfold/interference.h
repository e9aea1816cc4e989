// One network serves all the properties of a file, so it has a step for each variable that any of
// them compares. Mostly the others cannot tell. This finds where they can:
//
//   c!0; x = 1; mark m;     With x compared, there is a moment after the write without m.
//
// Such a property gets a network of its own, so that no verdict depends on what else is asked.
#pragma once

#include "ir/machine.h"
#include "process/code.h"

#include <set>

namespace icm {

/// A state of an actor's automaton.
struct StateView {
  const Instruction* next;
  uint32_t mark;   ///< An index into Code::marks, or NoId.
  uint32_t values; ///< Equal just if the watched variables are.
};

/// What the assignments to the watched variables of one actor do besides.
struct Interference {
  std::set<std::string> delayedMarks; ///< With their paths.
  bool delaysDeclaration = false;     ///< Which would have given an initial value.
  bool echoesValues = false;          ///< They may be shown after the first step of a branch.

  /// Whether `property` may tell the steps that `code` takes for other properties.
  [[nodiscard]] bool disturbs(const Property& property, const Code& code) const;
};

/// If `servesBranches`, a branch of `choose` may call the actor.
Interference findInterference(const Component& component, const Code& code,
                              std::span<const StateView> states, bool servesBranches);

/// Whether other properties compare variables of `code` that `property` does not.
bool comparesFewer(const Property& property, const Code& code);

} // namespace icm

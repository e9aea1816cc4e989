// Looks for a run to a condition that may measure channels (docs/methods.md#lengths).
#pragma once

#include "decide/inquiry.h"
#include "ir/length_atoms.h"

namespace icm {

/// `control` has the states and edges of the view. If `condition` has length atoms that are no
/// marks of that, canProbeLengths() must allow it.
Finding findRunTo(Inquiry& inquiry, const ViewPtr& view, const Automaton& control,
                  const Formula& condition);

/// The length atoms of `formula`, unless the states of `control` are configurations and so have
/// them as marks.
LengthAtoms openLengthsOf(const Formula& formula, const Automaton& control,
                          const Vocabulary& vocabulary);

/// The end of the reason for `unknown`: why `len` makes the property hard. It may be empty.
std::string_view limitsOfLengths(const Inquiry& inquiry, const Property& property);

} // namespace icm

// The atoms `c!a` and `c?a`, which hold from a step that writes or reads that message until the
// next step. They become plain marks once each state remembers the step that led to it:
//
//   q0 -> q0 : c!a        q0 -> q0' : c!a, q0' -> q0' : c!a, with the mark `c!a` on q0'
#pragma once

#include "ir/machine.h"
#include "support/budget.h"

namespace icm {

/// In an atom, it stands for every message.
constexpr std::string_view AnyMessage = "_";

std::string channelAtom(std::string_view channel, Action action, std::string_view message);

/// Those of `atoms` that hold after a step. They are views of the same strings.
MarkNames atomsAfter(std::string_view channel, Action action, std::string_view message,
                     const MarkNames& atoms);
MarkNames atomsAfter(const Label& label, const Vocabulary& vocabulary, const MarkNames& atoms);

/// Each state has the marks of the one that it copies, and its edges, in their order.
struct SplitAutomaton {
  Automaton automaton;
  std::vector<EdgeId> originals; ///< For each edge.
};

/// The channel atoms among `marks` become marks. States are numbered breadth first.
SplitAutomaton splitByLastStep(const Automaton& control, const Vocabulary& vocabulary,
                               const MarkNames& marks, Budget& budget);

} // namespace icm

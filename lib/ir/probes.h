// Marks that depend on what the channels hold (docs/flat.md#probes).
//
// A probe is an automaton that may stop a run and read its channels out, to see whether they match.
// Its states carry ProbeMark. They are no part of the system, so only the search for one of their
// marks enters them.
#pragma once

#include "ir/machine.h"

namespace icm {

/// How a property stands to the probes.
enum class Probing : uint8_t {
  None,    ///< It names no mark of a probe's states.
  Asks,    ///< It is `never` or `reachable` of one such mark.
  Misuses, ///< It names one in any other way, which has no meaning.
};

Probing probingOf(const Property& property, const Automaton& control);
Probing probingOf(const Property& property, const Network& network);
/// The sentence for Probing::Misuses.
std::string_view whyMisused();

/// Gives `control` the states of each probe, and its first edges and marks where its condition
/// holds. For each new state, in order, returns the probe and its state there.
std::vector<std::pair<uint32_t, StateId>> addProbes(Automaton& control,
                                                    const std::vector<Probe>& probes);

/// Takes away the edges that lead into probes. Gives the old id of each edge that is left.
std::vector<EdgeId> removeProbes(Automaton& control);

/// `formula` over the marks of the components alone, for the configurations that no probe has read.
Formula withoutProbeMarks(const Formula& formula, const Network& network);

/// Drops the marks and the probes that no check of the network depends on, but for FailureMark.
void keepCheckedMarks(Network& network);

} // namespace icm

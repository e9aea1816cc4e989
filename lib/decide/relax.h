// Machines that have every run of the one being checked, and are easier to decide. What none of
// their runs does, none of its runs does; what one does is a candidate, to be replayed.
#pragma once

#include "decide/portfolio.h"

namespace icm {

/// Makes skips of the steps on channels that can block nothing. The runs stay just the same, and
/// such a channel's fault model no longer stands in the way of a decider.
ViewPtr withoutIdleChannels(const ViewPtr& view, const Rules& rules);

/// Leaves out the edges after which no path leads to one of `states`.
ViewPtr leadingTo(const ViewPtr& view, const std::vector<bool>& states);

/// The run of `candidate`, if it is one of the machine behind `view` and `accepts` it. Else open.
Finding ifReal(Inquiry& inquiry, const ViewPtr& view, const Finding& candidate,
               const std::function<bool(Witness&)>& accepts);

/// Decides the machine with unbounded channels of `kind`, lossy or insertion. Perfect ones become
/// that kind, and those of the other kind block nothing. A run that it finds counts if it is a real
/// one and `accepts` it.
Method relaxation(Inquiry& inquiry, const ViewPtr& view, Faults kind,
                  std::function<Finding(const ViewPtr& relaxed)> decide,
                  std::function<bool(Witness&)> accepts);

/// Whether the machine has a channel that `relaxation` would keep.
bool canRelaxTo(Faults kind, const Graph& graph, const Rules& rules);

/// Tries spaces that keep more and more of each channel in order, until `decide` knows.
/// `decide` is given the space's options, and sets its flag if the space was not approximate.
Method abstraction(Branching branching,
                   std::function<Finding(SpaceOptions, bool& wasExact)> decide);

} // namespace icm

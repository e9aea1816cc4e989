// From processes to a network: an automaton for each process and each instance, with its live
// variables in its control state.
//
// An instance accepts only the calls that someone makes, and a caller only the replies that it
// may get, so the automata grow together until none has anything new.
#pragma once

#include "unfold/unfolder.h"

namespace icm {

struct Unfolded {
  Network network;
  /// The texts of the checks that may tell the steps taken for others (see interference.h).
  std::set<std::string> disturbed;
};

/// Fills `map` too, if it is given, but for what that points into. Throws InputError if the network
/// is too large for `guard`.
Unfolded unfold(const System& system, const UnfoldOptions& options, SizeGuard guard,
                SourceMap* map = nullptr);

/// The most edges that the network can have, if each variable takes all the values of its type.
double mostEdgesOf(const System& system, SizeGuard guard);

} // namespace icm

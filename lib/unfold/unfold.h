// From processes to a network: an automaton for each process and each instance, with its
// variables in its control state. A call and its reply are handshakes:
//
//   main:  q0 -> q1 : offer main>n.get()       n:  q0 -> q1 : accept main>n.get()
//          q1 -> q2 : accept main<n.get(0)         q1 -> q0 : offer main<n.get(0)
//
// An instance accepts only the calls that someone makes, and a caller only the replies that it
// may get, so the automata grow together until none has anything new.
#pragma once

#include "ir/machine.h"
#include "ir/size_guard.h"
#include "unfold/source_map.h"

namespace icm {

struct UnfoldOptions {
  /// If given, the network is for this property alone.
  const Property* focus = nullptr;
  /// With the faults of that release, only for verify/migration.h.
  bool isAsFirstRelease = false;
};

struct Unfolded {
  Network network;
  /// The texts of the checks that may tell the steps taken for others (see interference.h).
  std::set<std::string> disturbed;
};

/// Fills `map` too, if it is given, but for what that points into.
Unfolded unfold(const System& system, const UnfoldOptions& options, SizeGuard guard,
                SourceMap* map = nullptr);

} // namespace icm

// From the typed program to a network: an automaton for each process and each instance, with its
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
#include "lower/source_map.h"

namespace icm {

/// Fills `map` too, if it is given, but for its program.
Network lower(const Program& program, SizeGuard guard, SourceMap* map = nullptr);

} // namespace icm

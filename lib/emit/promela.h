// A model for SPIN, in which `pan` finds an error just if a safety property fails at that capacity
// (docs/exporting.md). Each automaton is a proctype, each state a label, and each mark a bit.
//
//   q0 -> q1 : c!a     q0: if :: c!a; goto q1  :: nfull(c); goto q1 fi     (c is lossy)
#pragma once

#include "ir/machine.h"
#include "ir/size_guard.h"

namespace icm {

/// Of a channel for which neither the file nor the caller gives one.
constexpr uint32_t DefaultCapacity = 2;

/// Whether an error of SPIN's means that a property of this kind fails.
bool isSafetyInPromela(const Property& property);

/// For the checks of `network`. Throws InputError if SPIN cannot hold the model.
std::string toPromela(Network network, std::optional<uint32_t> capacity, const SizeGuard& guard);

} // namespace icm

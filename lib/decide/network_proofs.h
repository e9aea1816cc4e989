// Proves `never`, `assertions` and `deadlock_free` of a network with unbounded channels, or refutes
// `reachable`, without its product (docs/methods.md#proofs-without-the-product).
//
// Forward analyses take turns on the tuples that they meet. If the order of messages does not rule
// the goal out, the part of the product that it reaches goes to the deciders for flat machines.
#pragma once

#include "decide/inquiry.h"

namespace icm {

struct NetworkEffort {
  double work; ///< In ticks: the longest turn of the search.
  /// Whether a run in the reached part is an answer. If the product is written next, that has a
  /// shortest one.
  bool acceptsRun;
};

/// The proofs alone, for about that much work. An open finding says what was tried, as a phrase.
Finding proveOnNetwork(Inquiry& inquiry, const Network& network, const Property& property,
                       NetworkEffort effort);

/// Shares the work between the proofs, where they apply, and an explicit `search`, which goes on
/// where it was cut short. An open finding says what was tried and what the user can do.
Finding searchAndProve(Inquiry& inquiry, const Network& network, const Property& property,
                       NetworkEffort effort, const std::function<Finding()>& search);

/// Adds every tuple that a run may visit, going by the order of messages. It says no, and adds
/// none, if that takes more than `work` or if an explicit search is likely to end.
bool addTuplesWithinOrder(const Network& network, const Rules& rules, uint64_t work,
                          SizeGuard& guard, TupleTable& tuples);

} // namespace icm

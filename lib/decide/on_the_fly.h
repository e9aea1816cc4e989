// Decides a property by the explicit search, with no product (docs/explicit-search.md).
//
// A goal, a deadlock and an infinite run are sought directly. For a formula, the configurations
// that have been seen become the states of a flat machine, and the flat deciders get that. If they
// are many, a ProductSearch takes over.
#pragma once

#include "decide/inquiry.h"

namespace icm {

class LazyNetwork;

/// Whether the network has several processes, and not too many automata for such a search.
bool isWorthSearching(const Network& network);
/// Whether partial-order reduction keeps the answer.
bool isReducible(const Property& property);

enum class Patience : uint8_t {
  Endless,
  WhileReducing, ///< Gives up early if the flat machine would do as well.
};

// Each ends if the reduced space is finite. A run that it finds is in the finding's `part`. All
// arguments must outlive the result.
Resumable searchOnTheFly(Inquiry& inquiry, const Network& network, const Property& property,
                         Patience patience);
/// The same for processes that are not unfolded. `network` is for that property alone.
Resumable searchOnTheFly(Inquiry& inquiry, LazyNetwork& network, const Property& property);

} // namespace icm

// Decides a property of a network without writing its product down (docs/wide-networks.md).
//
// A search for a finite run is direct. For the other questions, the part of the space that has been
// seen is a flat machine whose runs are all real, and the flat deciders get that.
#pragma once

#include "decide/inquiry.h"

namespace icm {

/// Whether the network has several processes, and not too many automata for such a search.
bool isWorthSearching(const Network& network);

/// Whether partial-order reduction keeps the answer.
bool isReducible(const Property& property);

enum class Patience : uint8_t {
  Endless,
  WhileReducing, ///< Gives up early if the flat machine would do as well.
};

/// It ends if the reduced space is finite. A run that it finds is in the finding's `part`.
Finding searchOnTheFly(Inquiry& inquiry, const Network& network, const Property& property,
                       Patience patience);

} // namespace icm

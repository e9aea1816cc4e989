// Decides LTL without `X` over perfect channels, on the reduced space. Unlike the search of every
// move, it leaves interleavings out. Unlike the flat deciders, it stops as soon as the formula's
// automaton has given up on every run that is not expanded yet.
#pragma once

#include "decide/inquiry.h"

namespace icm {

class LazyNetwork;

/// It does for the rules of a Schedule, whose steps no property sees.
bool maySearchStuttering(const Inquiry& inquiry, const LazyNetwork& network,
                         const Property& property);
/// All arguments must outlive the result.
Resumable searchStuttering(Inquiry& inquiry, LazyNetwork& network, const Property& property);

} // namespace icm

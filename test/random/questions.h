// What to ask of a random machine, and how much of the answer a bounded search can tell.
#pragma once

#include "machines.h"
#include "naive_faults.h"

namespace icm::test {

/// Enough for every finite space here, and it makes an `unknown` quick.
constexpr double SmallEffort = 0.002;

/// One of each kind, over the marks p and q. The two of `ctl` come last.
std::vector<Property> everyQuestion(Dice& dice);

/// A capacity that is small enough to write out, with every start if need be.
uint32_t affordable(const Machine& machine, uint32_t capacity, bool startsAnyhow);

/// Whether a run that settles the property within a capacity also settles it with none.
bool carriesOver(const Machine& machine, naive::StateSpace& space, const Property& property);

} // namespace icm::test

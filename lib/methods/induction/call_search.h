// Searches every sequence of calls to a counter, with every fault, beside the value that it should
// have. That proves a small counter, and shows how a broken one miscounts.
//
// One run with no fault, of `inc` and `is_zero` in turn, gives the only modulus that may be right.
// Runs with few calls and faults come first. If there are too many, random ones are tried too.
#pragma once

#include "methods/induction/harness.h"

namespace icm {

struct CallSearch {
  Lap lap;
  bool isProved = false;
  std::optional<Miscount> miscount;
};

/// `machine` has a driver, and `moduli` are those of its ideal counters. It gives up at about
/// `steps` steps.
CallSearch searchCalls(const IdealMachine& machine, std::span<const Number> moduli,
                       std::optional<uint32_t> capacity, uint64_t steps, Budget& budget);

/// The most messages in one channel after a run of the `init`s with no fault, or zero if that takes
/// more than `steps`.
size_t digitsAtStart(const IdealMachine& machine, uint64_t steps, Budget& budget);

} // namespace icm

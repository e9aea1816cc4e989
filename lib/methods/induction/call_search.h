// Searches every sequence of calls to a counter, with every fault, beside the value that it should
// have. That proves a small counter, and shows how a broken one miscounts.
//
// One run with no fault, of `inc` and `is_zero` in turn, gives the only modulus that may be right.
// Runs with few calls and faults come first.
#pragma once

#include "ir/run.h"
#include "methods/induction/lemma.h"

namespace icm {

struct Miscount {
  enum class Kind : uint8_t {
    WrongAnswer,
    Failure,
    Stuck,       ///< With no fault.
    EndlessCall, ///< The loop of the run lies within a call.
    NeverZero,   ///< The loop of the run is `inc` and `is_zero`, which never again says true.
  };
  Kind kind;
  Witness run;
};

/// What the run of `inc` and `is_zero` showed.
struct Lap {
  uint64_t incs = 0;  ///< Before each of these, but for the first, the counter was not zero.
  bool wraps = false; ///< Whether it was zero after the last. Then `incs` is the modulus.
};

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

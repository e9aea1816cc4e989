// `counts`, as docs/counters.md defines it, read as plainly as possible. It takes the flat machine
// of a driver, and follows each insertion and each loss at any time.
#pragma once

#include "naive.h"

namespace icm::naive {

/// A process that makes any of these calls to `n`, and writes to `log` what it does.
std::string driverOf(bool hasDec, bool hasReset);

struct Counting {
  Verdict verdict = Verdict::Unknown; ///< Unknown if it has too many configurations.
  uint32_t modulus = 0;
};

Counting countingOf(const Machine& driven, Faults faults);

} // namespace icm::naive

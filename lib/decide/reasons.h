// The sentence that goes with a verdict.
#pragma once

#include "ir/property.h"
#include "ir/run.h"

namespace icm {

std::string describeSteps(uint64_t steps);
/// A finding's note follows it.
std::string reasonWithoutRun(const Property& property, bool holds);
/// For a run on ideal counters, whose steps are not counted.
std::string reasonOfCalls(const Property& property);
std::string reasonOfRun(const Property& property, const Witness& witness, uint64_t probeSteps);
/// It goes before either.
std::string forCapacity(uint32_t capacity);

} // namespace icm

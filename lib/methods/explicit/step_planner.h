// Lays the configurations of some processes out in words, and makes tables of their edges.
//
// Every channel becomes a perfect one. A write to a lossy channel gets a twin that loses its
// message at once, and a read with insertion errors gets one that leaves the channel alone. That
// reaches the same configurations, and has a step in just the same ones.
#pragma once

#include "ir/faults.h"
#include "methods/engine/step_code.h"
#include "support/budget.h"

namespace icm {

constexpr uint32_t MaxPackedWords = 32;

/// `cells` is how many messages each channel has room for. Nothing if that takes too many words.
/// `wordBits` is less than 64 only in tests.
std::optional<StepCode> planSteps(std::span<const Graph* const> processes, const Rules& rules,
                                  std::span<const uint32_t> cells, unsigned wordBits,
                                  Budget& budget);

} // namespace icm

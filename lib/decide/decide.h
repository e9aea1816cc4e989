// Picks the decider for a property and a fault model.
#pragma once

#include "decide/result.h"
#include "explore/engine.h"
#include "ir/machine.h"

namespace icm {

struct DecideOptions {
  EngineOptions engine;
  /// A longer witness is counted, but not listed.
  uint64_t maxWitnessSteps = 100'000;
};

/// A limit of `budget`, or a question that no decider covers, gives `unknown` with the reason.
Result decide(const Machine& machine, const Property& property, const DecideOptions& options,
              Budget& budget);

/// The figures of the work that `budget` has counted so far.
Statistics measure(const Budget& budget);

} // namespace icm

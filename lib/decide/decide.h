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
  std::optional<uint32_t> capacity;
  /// Scales the work spent on a question that no method is sure to decide.
  double effort = 1;
};

/// A limit of `budget`, or a question that no method settles, gives `unknown` with the reason.
Result decide(const Machine& machine, const Property& property, const DecideOptions& options,
              Budget& budget);

/// For a machine with insertion errors, where it is always known. Throws Stopped at a limit.
bool terminates(const Machine& machine, Budget& budget);

/// The figures of the work that `budget` has counted so far.
Statistics measure(const Budget& budget);

} // namespace icm

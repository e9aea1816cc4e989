// Machines to test with. Each random one depends only on its seed.
#pragma once

#include "naive.h"

#include "methods/insertion/divergent.h"

#include <random>

namespace icm::test {

class Dice {
public:
  explicit Dice(uint32_t seed) : engine_(seed) {}
  // The standard's distributions differ between libraries; its engines do not.
  uint32_t below(size_t count) { return engine_() % count; }
  bool oneIn(uint32_t count) { return below(count) == 0; }

private:
  std::mt19937 engine_;
};

/// How many seeds a test tries: `usual`, times $ICM_SEED_FACTOR if that is set.
uint32_t seedCount(uint32_t usual);

/// Cycles that write and test the same channels, so that the verdict depends on their contents.
Machine randomMachine(uint32_t seed);
/// The same, or one with more choices, with the marks p and q. With no `faults`, they are mixed.
Machine randomMarkedMachine(uint32_t seed, std::optional<Faults> faults);
Network randomNetwork(uint32_t seed);
/// A random network with branches of `choose`, and no marks but failure.
Network randomChoices(uint32_t seed);
/// `machine` with a few labels or targets changed.
Machine mutated(Machine machine, uint32_t seed);

/// What `icm compile` prints for a program or a counter machine, read back.
Machine compileSource(const std::string& source);
/// The same, for a process `main` with this body and a standard counter `n`.
Machine compileWithCounter(const std::string& counter, const std::string& body);
Network lowerSource(const std::string& source);
/// Over the marks p, q and bad.
Property propertyOf(const std::string& text);
bool contains(const DivergentSet& set, const naive::Configuration& configuration);
Module readText(const std::string& text);
std::string textOf(const Module& module);

} // namespace icm::test

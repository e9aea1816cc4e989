// The proofs that one instance counts (docs/certificates.md#counters). Each gives the modulus, or
// throws Rejected. `machine` is the instance with a driver, and `inner` has the moduli of the
// counters that are ideal in it. methods/induction finds these proofs, and shares no code with
// this.
#pragma once

#include "ideal/ideal_machine.h"
#include "support/number/number.h"
#include "verify/runs.h"
#include "verify/text.h"

namespace icm::proof {

struct Driven {
  const IdealMachine& machine;
  std::vector<Number> inner;
  std::optional<uint32_t> capacity;
  Budget& budget;
};

/// `search M`
Number checkBySearch(const Driven& driven, Line line);
/// `register CELL LOW HIGH`
Number checkRegister(const Sharing& sharing, ProcessId counter, Line line, Budget& budget);
/// `odometer WHEEL... | STATE...`
Number checkOdometer(const Driven& driven, Line line);
/// `numerals BASE LAG LENGTH`, with its `words` and `column` lines
Number checkNumerals(const Driven& driven, std::span<const Line> lines);

/// That no modulus fits. Up to `laps` rounds of `inc` and `is_zero` rule out all but one, or all
/// small ones, and `run` the rest.
void checkMiscount(const Driven& driven, uint32_t laps, const Run& run);

/// Whether the steps, which are pairs of nodes, can go round.
bool hasCycle(size_t nodes, const std::vector<std::pair<uint32_t, uint32_t>>& steps);

} // namespace icm::proof

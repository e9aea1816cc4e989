// Takes many rounds of a loop over ideal counters in one step.
//
// A *lap* leads from a control state back to it. The next lap takes the same edges as long as each
// `is_zero` gives the same answer. A counter that is back at its value does. Another has moved by
// some d, so the lap in which a test of the value v first sees zero solves v + t·d = 0 modulo m.
#pragma once

#include "methods/induction/lemma.h"

namespace icm {

/// Of the ideal counters, each from 0 to below its modulus.
using CounterValues = std::vector<Number>;

/// The least t >= 0 for which `value + t * step` is a multiple of `modulus`, if there is one.
std::optional<Number> roundsToZero(const Number& value, const mpz_class& step,
                                   const Number& modulus);

/// What the counters have gone through since a lap began.
class LapRecord {
public:
  /// That the lap can be repeated.
  struct Repetition {
    std::optional<Number> rounds; ///< How many more. Nothing if it goes on for ever.
    std::vector<Number> steps;    ///< What one round adds to each counter.
  };

  explicit LapRecord(const CounterValues& start) : start_(start), counters_(start.size()) {}

  /// `value` is that of the counter after the call.
  void note(uint32_t counter, Signal signal, const Number& value);
  /// The same for the further rounds of a loop within this lap.
  void note(const LapRecord& inner, const Repetition& repetition, std::span<const Number> moduli);

  /// For a lap that has just ended. Nothing unless it repeats often enough to be worth it.
  [[nodiscard]] std::optional<Repetition>
  repetition(const CounterValues& now, std::span<const Number> moduli, Budget& budget) const;

private:
  struct Record {
    /// The lap repeats only if the counter is back at its value.
    bool isPinned = false;
    std::vector<Number> tested; ///< Unless it is pinned: where `is_zero` said no.
  };

  CounterValues start_;
  std::vector<Record> counters_;
};

} // namespace icm

// The pumping test: whether a loop that led from `before` to `after` can repeat forever.
//
// It can if each channel is as it was. It also can if each other one has no capacity, no timeout
// depends on it, and
//   insertion  `after` is a subword of `before`, or the loop writes no letter that it tests there
//   lossy      `before` is a subword of `after`
//   perfect    the loop writes w and no letter that it tests, and before w w ... = after w w ...
//              with `after` the longer, so that every round reads what the first one did
#pragma once

#include "ir/run.h"
#include "support/budget.h"

namespace icm {

/// The part of the test that needs no look at the loop.
bool mayRepeat(const Rules& rules, const Contents& before, const Contents& after);

bool repeatsForever(const Graph& graph, const Rules& rules, const Contents& before,
                    const Segment& loop, const Contents& after);

/// The test for a perfect channel that has changed. `steps` are those of the loop on it.
bool growsInPhase(std::span<const Label> steps, Word before, Word after);

/// Whether `witness`, which must be whole, is a run, and its loop, if it has one, repeats forever.
bool isRun(const Graph& graph, const Rules& rules, const Witness& witness, Budget& budget);

/// Starts the loop as early in the same infinite run as it pumps. Cycle detection notices a loop
/// only after going round it, often several times.
void shortenPrefix(const Graph& graph, const Rules& rules, Witness& witness, Budget& budget);

} // namespace icm

// The complete search for an infinite run under insertion errors.
//
// It goes depth first and applies the pumping test (the paper's Lemma 4.2, widened) to each return
// to a control state: a loop from (q, before) to (q, after) repeats forever if, on each channel,
// `after` is a subword of `before`, or the loop writes no letter that it tests there. Every
// infinite run holds such a loop, so the search always ends.
//
// The rule for lossy channels, with the subword the other way round, is wrong here:
// `q0 -> q1 : a notin c, q1 -> q0 : c!a` returns to q0 with more in c, and terminates.
#pragma once

#include "explore/thresholds.h"

namespace icm {

/// A path from the initial state, and a cycle that can follow it forever.
struct Lasso {
  std::vector<EdgeId> prefix;
  std::vector<EdgeId> loop;
};

struct SearchResult {
  bool isConclusive = true;   ///< False if it ran out of work.
  std::optional<Lasso> lasso; ///< Absent if every run is finite.
};

/// One unit of `maxWork` is a step, or a comparison with an earlier configuration.
SearchResult searchForLasso(const Graph& graph, const Thresholds& thresholds, Budget& budget,
                            uint64_t maxWork = std::numeric_limits<uint64_t>::max());

} // namespace icm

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

#include "methods/insertion/thresholds.h"

#include <memory>

namespace icm {

/// A path, and a cycle that can follow it forever.
struct Lasso {
  std::vector<EdgeId> prefix;
  std::vector<EdgeId> loop;
};

/// Searches from several configurations, and remembers what it found to be finite.
class LassoSearch {
public:
  LassoSearch(const Graph& graph, const Thresholds& thresholds, Budget& budget);
  ~LassoSearch();

  /// Nothing if every run is finite; only then may it be called again. `contents` has an entry for
  /// each of Thresholds::channels, or none if they are all empty.
  std::optional<Lasso> from(StateId state, const Contents& contents = {});

private:
  class Search;
  std::unique_ptr<Search> search_;
};

} // namespace icm

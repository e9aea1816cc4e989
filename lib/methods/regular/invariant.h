// Proves that no run reaches a goal, by a regular invariant: for each control state, a regular set
// of contents, such that every step stays within the sets and no set meets the goal.
//
// The sets are grown step by step from the start. To make that end, each is *widened*: the states
// of its automaton that agree on the next k letters become one. If the sets then meet the goal, k
// was too small, and the search starts again with a greater one.
//
//   q0 -> q1 : c!a, q1 -> q0 : c!b     in q0: a b, a b a b, ... become (a b)*
//
// Backwards, the sets grow from the goal and must not meet the start.
#pragma once

#include "methods/order/goal.h"
#include "methods/regular/content_sets.h"

#include <deque>

namespace icm {

class InvariantSearch {
public:
  /// Any fault models will do. The proof is for unbounded channels, and so for any capacity too.
  InvariantSearch(const Graph& graph, const Rules& rules, const Goal& goal, Direction direction,
                  Budget& budget);

  /// Says whether there is an invariant; it may never end. If the budget stops it, the next call
  /// goes on from there.
  bool run();

  /// Once run() has said yes: for each state, a set that has all that runs from the start have.
  std::vector<SetId> invariant();
  [[nodiscard]] const ContentSets& sets() const { return sets_; }

private:
  SetId widened(SetId set);
  /// Says whether the state's set now meets its target.
  bool add(StateId state, SetId set);
  bool restart();
  /// Says whether some set has met its target.
  bool saturate();

  Graph graph_; ///< Turned round, for a search backwards.
  Direction direction_;
  Budget& budget_;
  ContentSets sets_;
  std::vector<SetId> start_;
  std::vector<SetId> target_;

  uint32_t depth_ = 0;
  bool isStarted_ = false;
  bool hasGuessed_ = false; ///< Whether widening has added anything at this depth.
  absl::flat_hash_map<SetId, SetId> widened_;
  std::vector<SetId> reached_;
  std::deque<StateId> pending_;
  std::vector<bool> isPending_;
};

} // namespace icm

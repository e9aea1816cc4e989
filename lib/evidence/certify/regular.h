// The conclusion `invariant`. Three kinds of safety proof become regular sets, so that the verifier
// needs only one rule for them.
#pragma once

#include "evidence/certify/draft.h"
#include "methods/lossy/backward_coverability.h"
#include "methods/lossy/letter_order.h"
#include "methods/regular/invariant.h"

namespace icm {

/// A draft, with what the searches need of it.
class SafetyTask {
public:
  SafetyTask(Draft draft, Budget& budget);

  // Each gives the whole argument, or nothing if it cannot. Any but the second may not end.

  /// If the budget stops it, the next call goes on from there.
  std::optional<std::string> byWidening(Direction direction);
  /// All that the backward search for lossy channels leaves. No channel may have insertion errors.
  std::optional<std::string> byCovering();
  /// What the abstraction of long contents reaches.
  std::optional<std::string> byAbstraction();

private:
  /// What a backward search has shown, and the sets of the first states. It outlasts a turn.
  struct Covering {
    Covering(Needs found, const Graph& graph, const Rules& rules, Budget& budget)
        : needs(std::move(found)), order(graph, budget), sets(graph, rules, budget) {}

    Needs needs;
    LetterOrder order;
    ContentSets sets;
    std::vector<SetId> ofState;
  };

  [[nodiscard]] std::string write(const ContentSets& sets, const std::vector<SetId>& ofState) const;

  Draft draft_;
  Budget& budget_;
  Graph graph_;
  Goal goal_;
  std::map<Direction, InvariantSearch> widenings_;
  std::unique_ptr<Covering> covering_;
};

} // namespace icm

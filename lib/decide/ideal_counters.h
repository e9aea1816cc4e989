// Decides a property of a machine whose counters are ideal. It unrolls more and more of their
// values, and gives each plain machine that results to the other deciders.
#pragma once

#include "decide/decide.h"
#include "methods/induction/prover.h"
#include "methods/induction/unrolling.h"

namespace icm {

struct IdealDecision {
  /// With no witness. Its reason does not yet speak of the counters.
  Result result;
  /// Of the unrolling that decided it. Nothing if it holds whatever the counters answer.
  std::optional<Unrolling::Size> size;
  std::optional<Route> route;
  std::vector<Fault> faults; ///< Along the route.
};

/// What a verdict rests on, if it is of `counts` or was reached on ideal counters.
struct IdealGround {
  Property property; ///< Its idealFormOf(), unless it is `counts`.
  std::vector<const Lemma*> lemmas;
  std::shared_ptr<const IdealMachine> machine; ///< Null if `counts` holds.
  const Examination* broken = nullptr;         ///< For `counts`: it, or a part of it, miscounts.
  std::vector<Number> moduli;
  IdealDecision decision;
};

/// `property` is an idealFormOf(). It gives `unknown` after `work` ticks.
IdealDecision decideOnIdealCounters(const IdealMachine& machine, std::vector<Number> moduli,
                                    const Property& property, DecideOptions options, uint64_t work,
                                    Budget& budget);

} // namespace icm

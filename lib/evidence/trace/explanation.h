// What a reader of a run needs to be told besides its steps: why its loop is fair or unfair, or
// from when it has no hope (docs/liveness.md#reading-a-witness).
#pragma once

#include "evidence/trace/step_table.h"
#include "methods/liveness/audit.h"

namespace icm {

/// The steps of a state, as an audit asks for them.
std::vector<Offer> offersOf(StepTable& table, StateId state, std::span<const Queue> queues);

/// `r always has a step, and never takes one`. It is one of the debts of `audit`.
std::string describeDebt(const Model& model, const Audit& audit, const Duty& debt);

// `witness` is a run of `told`. Both give nothing for one that is very long.
/// Sentences, for a property with a qualifier.
std::vector<std::string> explainRun(const Model& model, const Product& told, const Witness& witness,
                                    Qualifier qualifier, const Rules& rules);
/// Nothing if its loop is fair, or it has none.
std::optional<std::string> whyUnfair(const Model& model, const Product& told,
                                     const Witness& witness, const Rules& rules);

} // namespace icm

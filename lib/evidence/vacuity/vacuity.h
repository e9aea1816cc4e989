// Warnings for a success that means little (docs/traces.md#vacuity). Each is a proof, but the
// search for them has a limit of work, so some may be missed.
#pragma once

#include "decide/decide.h"
#include "evidence/trace/model.h"
#include "support/diagnostics.h"

namespace icm {

/// `ask` decides a further property of the model.
std::vector<Diagnostic> findVacuity(const Model& model, std::span<const Answer> answers,
                                    const DecideOptions& options, Budget& budget,
                                    const std::function<Verdict(const Property&)>& ask);

} // namespace icm

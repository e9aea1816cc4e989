// Warnings for a success that means little (docs/traces.md#vacuity). Each is a proof, but the
// search for them has a limit of work, so some may be missed.
#pragma once

#include "decide/decide.h"
#include "evidence/trace/model.h"
#include "support/diagnostics.h"

namespace icm {

/// Decides a further question, on the machine that `check` was decided on.
using AskFurther = std::function<Verdict(const Property& check, const Property& question)>;

std::vector<Diagnostic> findVacuity(const Model& model, std::span<const Answer> answers,
                                    const DecideOptions& options, Budget& budget,
                                    const AskFurther& ask);

} // namespace icm

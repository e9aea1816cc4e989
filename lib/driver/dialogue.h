// `icm simulate --interactive`: the user picks each step from a list.
#pragma once

#include "driver/trace_files.h"
#include "evidence/simulate/walk.h"
#include "frontend/session.h"

namespace icm {

/// It talks on standard output, or on standard error if that is kept for JSON.
Showing askForRun(const Model& model, std::optional<uint32_t> capacity, Chance chance,
                  const TraceOptions& traces, Session& session);

} // namespace icm

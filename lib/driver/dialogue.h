// `icm simulate --interactive`: the user picks each step from a list.
#pragma once

#include "evidence/simulate/walk.h"
#include "frontend/session.h"

namespace icm {

/// It talks on standard output, or on standard error if that is kept for something else.
Showing askForRun(const Model& model, std::optional<uint32_t> capacity, Chance chance,
                  bool talksAside, Session& session);

} // namespace icm

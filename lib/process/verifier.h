// Checks all that unfolding, the passes and generated code may assume of processes.
// docs/processes.md#what-the-verifier-checks lists it.
#pragma once

#include "ir/size_guard.h"
#include "process/system.h"
#include "support/diagnostics.h"

namespace icm {

/// The first thing that is wrong, for processes that a user wrote.
std::optional<Diagnostic> findFlaw(const System& system, SizeGuard guard);

/// Here a flaw is a bug in `producer`, not bad input: this throws std::logic_error.
void verify(const System& system, std::string_view producer, SizeGuard guard);

} // namespace icm

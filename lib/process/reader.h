// Reads the text of processes (docs/processes.md).
#pragma once

#include "process/system.h"
#include "support/diagnostics.h"

namespace icm {

/// What it gives has been verified, with as much work as `maxStates` allows. It reports every bad
/// line and throws ErrorsReported, or throws InputError.
std::unique_ptr<System> readSystem(const SourceFile& file, Diagnostics& diagnostics,
                                   uint64_t maxStates);

/// Whether text with no telling extension starts as processes do.
bool looksLikeProcesses(std::string_view text);

} // namespace icm

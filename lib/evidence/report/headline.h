// The first line under a verdict that has a run (docs/traces.md#the-first-line).
#pragma once

#include "decide/result.h"
#include "evidence/trace/diagnosis.h"

namespace icm {

/// The reason of `answer`, with what failed, its place and its values. `file` is the user's.
std::string headlineOf(const Answer& answer, const Diagnosis& diagnosis, const Sources& sources,
                       const SourceFile& file);

} // namespace icm

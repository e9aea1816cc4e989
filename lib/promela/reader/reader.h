// Reads a model in Promela (docs/promela.md).
#pragma once

#include "promela/program.h"
#include "support/budget.h"

namespace icm::promela {

/// Whether it has a proctype or an `init` block outside all braces, and no process or import of
/// icm's.
bool looksLikePromela(const SourceFile& file);

/// `properties`, if any, replace the file's own. Throws InputError.
Program readProgram(const SourceFile& file, std::span<const std::string> defines,
                    std::span<const std::string> properties, Sources& sources, Budget& budget);

} // namespace icm::promela

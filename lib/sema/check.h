// Name and type checking: from the syntax tree to the typed program.
#pragma once

#include "sema/program.h"
#include "support/budget.h"
#include "support/diagnostics.h"

#include <memory>

namespace icm {

/// Reports every error it can and then throws ErrorsReported. A limit throws InputError at once.
std::unique_ptr<Program> checkProgram(const ast::Program& syntax, Diagnostics& diagnostics,
                                      Budget& budget);

} // namespace icm

// Name and type checking: from the syntax tree to the typed program.
#pragma once

#include "sema/meanings.h"
#include "sema/program.h"
#include "support/budget.h"
#include "support/diagnostics.h"

#include <memory>

namespace icm {

/// Reports every error it can and then throws ErrorsReported. A limit throws InputError at once.
std::unique_ptr<Program> checkProgram(const ast::Program& syntax, Diagnostics& diagnostics,
                                      Budget& budget);

/// Reports the same errors and returns, but does not mind a library, which has nothing to run.
void findMeanings(const ast::Program& syntax, Meanings& meanings, Diagnostics& diagnostics,
                  Budget& budget);

} // namespace icm

// Checks the body of a procedure, an `init` or a process. All four kinds of loop become one.
#pragma once

#include "sema/scope.h"

namespace icm {

/// Fills in the body and the marks of `procedure`, which is declared in `outer`.
void checkBody(Scope& outer, const ast::Block& syntax, Procedure& procedure,
               std::span<const ast::Procedure> inner = {});

} // namespace icm

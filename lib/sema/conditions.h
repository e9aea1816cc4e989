// The expressions that choose among their operands: `&&`, `||`, `if`, `exists`, `forall`, `min` and
// `max`. An operand that a constant switches off gets no warnings.
#pragma once

#include "sema/scope.h"

namespace icm {

Expr checkShortCircuit(Scope& scope, const ast::Expr& syntax);
Expr checkConditional(Scope& scope, const ast::Expr& syntax, const Type* hint);
/// Joins a copy of the body for each value of the index.
Expr checkQuantified(Scope& scope, const ast::Expr& syntax);

/// The kind of a call to `min` or `max`, if the program has nothing of that name.
std::optional<Expr::Kind> extremeCalled(std::string_view name);
Expr checkExtreme(Scope& scope, const ast::Expr& syntax, Expr::Kind kind);

} // namespace icm

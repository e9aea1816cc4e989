// Patterns, which reads and the arms of `match` share.
#pragma once

#include "sema/scope.h"

namespace icm {

/// A name that is not yet declared becomes a new variable of `scope`, and is added to `declared`.
Pattern checkPattern(Scope& scope, const ast::Expr& syntax, const Type* type,
                     std::vector<ast::Name>& declared);

/// Reports a value of `type` that no pattern is sure to match.
void checkCoverage(Scope& scope, const std::vector<Pattern>& patterns, const Type& type, Span at);

} // namespace icm

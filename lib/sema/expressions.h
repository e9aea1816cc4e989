// Types expressions and folds constants. After an error each function gives an invalid Expr, which
// causes no further errors.
#pragma once

#include "sema/scope.h"

namespace icm {

/// `hint` settles which enum a case belongs to, and the element type of an array literal.
Expr checkExpr(Scope& scope, const ast::Expr& syntax, const Type* hint = nullptr);
/// As checkExpr, but a call need not have a result.
Expr checkCall(Scope& scope, const ast::Expr& syntax, const Type* hint = nullptr);
/// A value that `type` accepts.
Expr checkValue(Scope& scope, const ast::Expr& syntax, const Type* type);
/// As checkValue, with a warning if it is a constant that does not fit.
Expr checkStored(Scope& scope, const ast::Expr& syntax, const Type* type);
/// A constant, which must fit `type` unless that is null.
Expr checkConstant(Scope& scope, const ast::Expr& syntax, const Type* type);
/// A variable, or a part of one, that may be assigned.
Expr checkPlace(Scope& scope, const ast::Expr& syntax);

/// What a name or `Enum.case` stands for; for any other syntax, its checked value.
Entity checkEntity(Scope& scope, const ast::Expr& syntax, const Type* hint = nullptr);
/// Reports an entity that is no value.
Expr asValue(Scope& scope, Entity entity, Span span);
/// The one case of a record, if `entity` is its type. Else `entity`.
Entity asConstructor(Entity entity);
/// Makes a constant of `expr` if its operands are constants.
Expr fold(Expr expr);
Expr requireType(Scope& scope, Expr expr, const Type* type);
Expr requireConstant(Scope& scope, Expr expr, const Type* type);
bool requireCount(Scope& scope, Span span, std::string_view name, size_t expected, size_t given);

} // namespace icm

// Turns the syntax of types into types. After an error each function gives errorType().
#pragma once

#include "sema/scope.h"

namespace icm {

const Type* checkType(Scope& scope, const ast::Type& syntax);
/// A type that holds no channel and no instance. `role` is what has it, such as `a variable`.
const Type* checkDataType(Scope& scope, const ast::Type& syntax, std::string_view role);
/// A data type with few enough values for a channel.
const Type* checkMessageType(Scope& scope, const ast::Type& syntax);
/// A range or an enum with no fields. A size N stands for 0..N-1.
const Type* checkIndices(Scope& scope, const ast::Type& syntax);
/// The type that is named after `in`.
const Type* checkDomain(Scope& scope, const ast::Type& syntax);
/// `element` under the dimensions of a declarator, outermost first.
const Type* withDimensions(Scope& scope, std::span<const ast::Type> dimensions,
                           const Type* element);
/// The argument of a generic machine: a type or an Expr.
Entity checkTypeOrValue(Scope& scope, const ast::Type& syntax);

/// Reports a type that would have too large a Type::parts or Type::depth.
bool requireSmall(Scope& scope, Span span, size_t parts, size_t depth);

/// `link[0]`, `link[1]`, ... for an array; else just `name`.
std::vector<std::string> elementNames(const std::string& name, const Type& type);

} // namespace icm

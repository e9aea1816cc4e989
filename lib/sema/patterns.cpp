#include "sema/patterns.h"

#include "process/evaluator.h"
#include "sema/conditions.h"
#include "sema/context.h"
#include "sema/declarations.h"
#include "sema/expressions.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

using Syntax = ast::Expr::Kind;

bool namesCase(Scope& scope, const ast::Expr& syntax, const Type& type) {
  if (syntax.kind != Syntax::Name && syntax.kind != Syntax::Member)
    return false;
  const Symbol* symbol = syntax.kind == Syntax::Name ? scope.find(syntax.name) : nullptr;
  return (symbol == nullptr || symbol->isEnumCase) &&
         std::ranges::count(type.cases, syntax.name.text, &Type::Case::name) > 0;
}

/// Whether `callee(...)` is a pattern with parts, and not a value to compare with.
bool hasParts(Scope& scope, const ast::Expr& callee, const Type& type) {
  if (namesCase(scope, callee, type))
    return true;
  if (callee.kind != Syntax::Name)
    return false;
  Symbol* symbol = scope.find(callee.name);
  if (symbol == nullptr)
    return !extremeCalled(callee.name.text);
  return symbol->isEnumCase ||
         std::holds_alternative<EnumCase>(asConstructor(scope.resolve(*symbol, callee.name)));
}

Pattern checkCase(Scope& scope, const ast::Expr& syntax, const Type* type,
                  std::vector<ast::Name>& declared) {
  const Entity entity = asConstructor(checkEntity(scope, syntax.operands[0], type));
  const auto* enumCase = std::get_if<EnumCase>(&entity);
  const bool isValid =
      enumCase != nullptr &&
      !requireType(scope, constantExpr(enumCase->type, {0}, syntax.span), type).isInvalid() &&
      requireCount(scope, syntax.span, syntax.operands[0].name.text,
                   type->cases[enumCase->index].fields.size(), syntax.operands.size() - 1);
  Pattern pattern{Pattern::Kind::Case, {}, isValid ? enumCase->index : 0};
  for (size_t i = 1; i < syntax.operands.size(); ++i)
    pattern.parts.push_back(
        checkPattern(scope, syntax.operands[i],
                     isValid ? type->cases[pattern.index].fields[i - 1] : errorType(), declared));
  return isValid ? std::move(pattern) : Pattern{};
}

Pattern checkBindOrEqual(Scope& scope, const ast::Expr& syntax, const Type* type) {
  Expr expr = checkValue(scope, syntax, type);
  if (expr.isInvalid())
    return {};
  const ast::Expr* root = &syntax;
  while (root->kind == Syntax::Index || root->kind == Syntax::Member)
    root = root->operands.data();
  const Variable* variable = expr.root().variable;
  if (root->kind != Syntax::Name || variable == nullptr) {
    if (!fits(*type, expr.value))
      scope.warning(syntax.span, fmt::format("{} is outside '{}', so this never matches",
                                             spell(*expr.type, expr.value), type->name));
    return {Pattern::Kind::Equal, std::move(expr)};
  }
  if (variable->isAssignable)
    return {Pattern::Kind::Bind, std::move(expr)};
  scope.error(syntax.span, fmt::format("'{0}' cannot be changed; write '({0})' to match its value",
                                       variable->name));
  return {};
}

bool isKnownNow(const Pattern& pattern) {
  return (pattern.kind != Pattern::Kind::Equal || pattern.expr.is(Expr::Kind::Constant)) &&
         std::ranges::all_of(pattern.parts, isKnownNow);
}

bool matchesAll(const Pattern& pattern) {
  return pattern.kind != Pattern::Kind::Equal && pattern.kind != Pattern::Kind::Case &&
         std::ranges::all_of(pattern.parts, matchesAll);
}

} // namespace

Pattern checkPattern(Scope& scope, const ast::Expr& syntax, const Type* type,
                     std::vector<ast::Name>& declared) {
  if (syntax.kind == Syntax::Name && syntax.name.text == "_")
    return {};
  if (syntax.kind == Syntax::Name && scope.find(syntax.name) == nullptr &&
      !namesCase(scope, syntax, *type)) {
    const Expr variable = variableExpr(*addVariable(scope, syntax.name, type), syntax.span);
    scope.define(syntax.name, variable);
    if (!variable.isInvalid())
      declared.push_back(syntax.name);
    return {Pattern::Kind::Bind, variable};
  }
  if (syntax.kind == Syntax::Call && hasParts(scope, syntax.operands[0], *type))
    return checkCase(scope, syntax, type, declared);
  if (syntax.kind == Syntax::Array && type->is(Type::Kind::Array) &&
      type->length() == syntax.operands.size()) {
    Pattern pattern{Pattern::Kind::Array};
    for (const ast::Expr& element : syntax.operands)
      pattern.parts.push_back(checkPattern(scope, element, type->element, declared));
    return pattern;
  }
  return checkBindOrEqual(scope, syntax, type);
}

void checkCoverage(Scope& scope, const std::vector<Pattern>& patterns, const Type& type, Span at) {
  if (type.is(Type::Kind::Error) || std::ranges::any_of(patterns, matchesAll))
    return;
  std::vector<const Pattern*> known;
  std::vector<bool> isWholeCase(type.cases.size());
  for (const Pattern& pattern : patterns) {
    if (isKnownNow(pattern))
      known.push_back(&pattern);
    if (pattern.kind == Pattern::Kind::Case && std::ranges::all_of(pattern.parts, matchesAll))
      isWholeCase[pattern.index] = true;
  }
  if (!type.is(Type::Kind::Enum) && valueCount(type) > MaxListedValues) {
    scope.error(at, "this 'match' has too many values to list; add an arm for '_'");
    return;
  }
  for (uint64_t number = 0; number < valueCount(type); ++number) {
    const Value value = valueAt(type, number);
    if (type.is(Type::Kind::Enum) && isWholeCase[caseOf(type, value[0])]) {
      number += valueCount(type.cases[caseOf(type, value[0])].fields) - 1;
      continue;
    }
    scope.context.spend(at, 1 + (known.size() / 64));
    if (std::ranges::none_of(known, [&](const Pattern* pattern) {
          return Evaluator().match(*pattern, type, value, nullptr);
        })) {
      scope.error(at, fmt::format("this 'match' has no arm for {}; add one, or one for '_'",
                                  spell(type, value)));
      return;
    }
  }
}

} // namespace icm

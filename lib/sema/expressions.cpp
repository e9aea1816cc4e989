#include "sema/expressions.h"

#include "process/evaluator.h"
#include "sema/conditions.h"
#include "sema/context.h"
#include "sema/lengths.h"
#include "sema/machines.h"
#include "sema/type_names.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

using Syntax = ast::Expr::Kind;
using TypeKind = Type::Kind;

/// Cells that weigh as much as one node of the program.
constexpr size_t CellsPerNode = 16;

Expr invalid(Scope& scope, Span span, std::string message) {
  scope.error(span, std::move(message));
  return {};
}

/// The first part of `expr` that is only known at run time.
const Expr* runTimePart(const Expr& expr) {
  if (expr.is(Expr::Kind::Variable) || expr.isCall())
    return &expr;
  for (const Expr& operand : expr.operands)
    if (const Expr* part = runTimePart(operand))
      return part;
  return nullptr;
}

std::optional<EnumCase> findCase(const Scope& scope, const Type* type, const ast::Name& name) {
  if (type == nullptr)
    return std::nullopt;
  const auto found = std::ranges::find(type->cases, name.text, &Type::Case::name);
  if (found == type->cases.end())
    return std::nullopt;
  scope.context.noteUse(name, found->span);
  return EnumCase{type, static_cast<size_t>(found - type->cases.begin())};
}

Entity checkName(Scope& scope, const ast::Name& name, const Type* hint) {
  const Symbol* symbol = scope.find(name);
  if (symbol == nullptr || symbol->isEnumCase)
    if (const std::optional<EnumCase> enumCase = findCase(scope, hint, name))
      return *enumCase;
  return scope.lookUp(name);
}

Expr checkField(Scope& scope, Expr record, const ast::Expr& syntax) {
  const Type& type = *record.type;
  const ast::Name& name = syntax.name;
  const std::optional<size_t> field = findField(type, name.text);
  if (!field)
    return invalid(
        scope, name.span,
        fmt::format("'{}' has no field '{}'{}", type.name, name.text,
                    didYouMean(name.text,
                               type.fieldNames | std::views::transform(&Type::FieldName::text))));
  scope.context.noteUse(name, type.fieldNames[*field].span);
  return fold(fieldExpr(std::move(record), *field, syntax.span));
}

Entity checkMember(Scope& scope, Entity owner, const ast::Expr& syntax) {
  const ast::Name& name = syntax.name;
  if (isInvalid(owner))
    return {};
  if (const auto* type = std::get_if<const Type*>(&owner); type != nullptr && (*type)->isData()) {
    if (const std::optional<EnumCase> enumCase = findCase(scope, *type, name))
      return *enumCase;
    return invalid(scope, name.span,
                   fmt::format("'{}' has no case '{}'{}", (*type)->name, name.text,
                               didYouMean(name.text, (*type)->cases | std::views::transform(
                                                                          &Type::Case::name))));
  }
  auto* value = std::get_if<Expr>(&owner);
  if (value != nullptr && value->type->isRecord())
    return checkField(scope, std::move(*value), syntax);
  if (value == nullptr || !(value->type->isCallable() || value->type->is(TypeKind::Process)))
    return invalid(scope, syntax.operands[0].span,
                   fmt::format("expected an instance before '.{}', but this is {}", name.text,
                               describe(owner)));
  if (!scope.lookInside)
    return invalid(scope, name.span,
                   fmt::format("only a property can look inside {}; code can only call the "
                               "procedures of an instance",
                               describe(owner)));
  const Expr actor = requireConstant(scope, std::move(*value), nullptr);
  return actor.isInvalid() ? actor : scope.lookInside(actor.value[0], name);
}

Expr checkOperation(Scope& scope, const ast::Expr& syntax) {
  const Operator op = syntax.op;
  if (op == Operator::And || op == Operator::Or)
    return checkShortCircuit(scope, syntax);
  std::vector<Expr> operands;
  const Type* result = boolType();
  if (op == Operator::Equal || op == Operator::NotEqual) {
    operands.push_back(checkExpr(scope, syntax.operands[0]));
    operands.push_back(checkValue(scope, syntax.operands[1], operands[0].type));
  } else {
    const bool isLogical = op == Operator::Not;
    for (const ast::Expr& operand : syntax.operands)
      operands.push_back(checkValue(scope, operand, isLogical ? boolType() : integerType()));
    if (!isLogical && op >= Operator::Add)
      result = integerType();
  }
  return fold(operationExpr(op, result, syntax.span, std::move(operands)));
}

Expr checkIndex(Scope& scope, const ast::Expr& syntax) {
  std::vector<Expr> operands;
  operands.push_back(checkExpr(scope, syntax.operands[0]));
  const Type& array = *operands[0].type;
  const Type* indices =
      array.is(TypeKind::Array) ? scope.context.program.types.indicesOf(array) : errorType();
  operands.push_back(checkStored(scope, syntax.operands[1], indices));
  if (array.is(TypeKind::Error))
    return {};
  if (!array.is(TypeKind::Array))
    return invalid(scope, operands[0].span,
                   "only an array can be indexed, and this is " + describe(operands[0]));
  return fold(compoundExpr(Expr::Kind::Index, array.element, syntax.span, std::move(operands)));
}

Expr checkArray(Scope& scope, const ast::Expr& syntax, const Type* hint) {
  TypeTable& types = scope.context.program.types;
  const Type* element = hint != nullptr && hint->is(TypeKind::Array) ? hint->element : nullptr;
  std::vector<Expr> operands;
  for (const ast::Expr& operand : syntax.operands) {
    operands.push_back(element != nullptr ? checkValue(scope, operand, element)
                                          : checkExpr(scope, operand));
    element = element != nullptr ? element : operands[0].type;
  }
  if (element == nullptr ||
      !requireSmall(scope, syntax.span, operands.size() * element->parts, element->depth + 1))
    return {};
  const Type* type =
      types.array(0, static_cast<int64_t>(operands.size()) - 1, types.widened(element));
  return fold(compoundExpr(Expr::Kind::Array, type, syntax.span, std::move(operands)));
}

Expr checkRepeat(Scope& scope, const ast::Expr& syntax, const Type* hint) {
  std::vector<Expr> operands;
  const bool isHinted = hint != nullptr && hint->is(TypeKind::Array);
  operands.push_back(isHinted ? checkValue(scope, syntax.operands[0], hint->element)
                              : checkExpr(scope, syntax.operands[0]));
  const Type* element =
      scope.context.program.types.widened(isHinted ? hint->element : operands[0].type);
  const Type* type = withDimensions(scope, syntax.types, element);
  return type == errorType()
             ? Expr{}
             : fold(compoundExpr(Expr::Kind::Repeat, type, syntax.span, std::move(operands)));
}

/// Adds the arguments of the call `syntax` to the operands of `call`.
Expr withArguments(Scope& scope, const ast::Expr& syntax, std::string_view name,
                   const std::vector<const Type*>& types, Expr call) {
  if (!requireCount(scope, syntax.span, name, types.size(), syntax.operands.size() - 1))
    return {};
  for (size_t i = 0; i < types.size(); ++i) {
    call.operands.push_back(checkStored(scope, syntax.operands[i + 1], types[i]));
    call.hasCall = call.hasCall || call.operands.back().hasCall;
  }
  return fold(std::move(call));
}

Expr callProcedure(Scope& scope, const ast::Expr& syntax, const Procedure& procedure,
                   std::vector<Expr> receiver) {
  const Expr::Kind kind = receiver.empty() ? Expr::Kind::Call : Expr::Kind::MethodCall;
  Expr call = compoundExpr(kind, procedure.result, syntax.span, std::move(receiver));
  call.procedure = &procedure;
  std::vector<const Type*> types;
  types.reserve(procedure.parameters.size());
  for (const Variable* parameter : procedure.parameters)
    types.push_back(parameter->type);
  return withArguments(scope, syntax, procedure.name, types, std::move(call));
}

Entity checkCompound(Scope& scope, const ast::Expr& syntax, const Type* hint) {
  switch (syntax.kind) {
  case Syntax::Integer: return constantExpr(integerType(), {syntax.value});
  case Syntax::Boolean: return constantExpr(boolType(), {syntax.value});
  case Syntax::Name: return checkName(scope, syntax.name, hint);
  case Syntax::Paren: return checkExpr(scope, syntax.operands[0], hint);
  case Syntax::Operation: return checkOperation(scope, syntax);
  case Syntax::Member: return checkMember(scope, checkEntity(scope, syntax.operands[0]), syntax);
  case Syntax::Index: return checkIndex(scope, syntax);
  case Syntax::Array: return checkArray(scope, syntax, hint);
  case Syntax::Repeat: return checkRepeat(scope, syntax, hint);
  case Syntax::Conditional: return checkConditional(scope, syntax, hint);
  case Syntax::Quantifier: return checkQuantified(scope, syntax);
  case Syntax::Call: break;
  }
  Expr call = checkCall(scope, syntax, hint);
  if (call.type->is(TypeKind::Nothing))
    return invalid(scope, syntax.span, fmt::format("'{}' has no result", call.procedure->name));
  return call;
}

} // namespace

// A fault is left for run time, because the code may never be reached.
Expr fold(Expr expr) {
  if (std::ranges::any_of(expr.operands, &Expr::isInvalid))
    return {};
  if (expr.isCall() ||
      !std::ranges::all_of(expr.operands, [](const Expr& e) { return e.is(Expr::Kind::Constant); }))
    return expr;
  Evaluator evaluator;
  Value value = evaluator.value(expr);
  return evaluator.fault() ? std::move(expr) : constantExpr(expr.type, std::move(value), expr.span);
}

Entity asConstructor(Entity entity) {
  if (const auto* type = std::get_if<const Type*>(&entity); type != nullptr && (*type)->isRecord())
    return EnumCase{*type, 0};
  return entity;
}

Entity checkEntity(Scope& scope, const ast::Expr& syntax, const Type* hint) {
  const Nesting nesting(scope, syntax.span);
  Entity entity = checkCompound(scope, syntax, hint);
  if (auto* expr = std::get_if<Expr>(&entity)) {
    expr->span = syntax.span;
    scope.context.spend(syntax.span, 1 + (expr->value.size() / CellsPerNode));
  }
  return entity;
}

Expr asValue(Scope& scope, Entity entity, Span span) {
  if (auto* expr = std::get_if<Expr>(&entity))
    return std::move(*expr);
  if (isInvalid(entity))
    return {};
  if (const auto* enumCase = std::get_if<EnumCase>(&entity)) {
    const Type::Case& found = enumCase->type->cases[enumCase->index];
    return requireCount(scope, span, found.name, found.fields.size(), 0)
               ? constantExpr(enumCase->type, {found.first}, span)
               : Expr{};
  }
  const bool isProcedure = std::holds_alternative<Procedure*>(entity);
  return invalid(scope, span,
                 fmt::format("expected a value, but this is {}{}", describe(entity),
                             isProcedure ? "; add '()' to call it" : ""));
}

Expr checkExpr(Scope& scope, const ast::Expr& syntax, const Type* hint) {
  return asValue(scope, checkEntity(scope, syntax, hint), syntax.span);
}

Expr checkCall(Scope& scope, const ast::Expr& syntax, const Type* hint) {
  const ast::Expr& target = syntax.operands[0];
  if (isLengthCall(scope, syntax) && !findCase(scope, hint, target.name))
    return checkLength(scope, syntax);
  if (const std::optional<Expr::Kind> kind = extremeCalled(target.name.text);
      kind && target.kind == Syntax::Name && scope.find(target.name) == nullptr &&
      !findCase(scope, hint, target.name))
    return checkExtreme(scope, syntax, *kind);
  Entity callee;
  if (target.kind != Syntax::Member) {
    callee = asConstructor(checkEntity(scope, target, hint));
  } else if (Entity owner = checkEntity(scope, target.operands[0]);
             std::holds_alternative<Expr>(owner) && std::get<Expr>(owner).type->isCallable()) {
    Expr& receiver = std::get<Expr>(owner);
    if (const Procedure* method = findMethod(scope, receiver.type, target.name))
      return callProcedure(scope, syntax, *method, {std::move(receiver)});
  } else {
    callee = checkMember(scope, std::move(owner), target);
  }

  if (auto* const* procedure = std::get_if<Procedure*>(&callee))
    return callProcedure(scope, syntax, **procedure, {});
  if (const auto* enumCase = std::get_if<EnumCase>(&callee)) {
    const Type::Case& found = enumCase->type->cases[enumCase->index];
    Expr construct = compoundExpr(Expr::Kind::Construct, enumCase->type, syntax.span, {});
    construct.index = enumCase->index;
    return withArguments(scope, syntax, found.name, found.fields, std::move(construct));
  }
  if (!isInvalid(callee))
    scope.error(target.span, "only a procedure can be called, and this is " + describe(callee));
  for (const ast::Expr& argument : std::span(syntax.operands).subspan(1))
    checkEntity(scope, argument);
  return {};
}

Expr requireType(Scope& scope, Expr expr, const Type* type) {
  if (type->is(TypeKind::Error))
    return {};
  if (accepts(*type, *expr.type))
    return expr;
  return invalid(scope, expr.span,
                 fmt::format("expected '{}', but this is '{}'", type->name, expr.type->name));
}

Expr checkValue(Scope& scope, const ast::Expr& syntax, const Type* type) {
  return requireType(scope, checkExpr(scope, syntax, type), type);
}

Expr checkStored(Scope& scope, const ast::Expr& syntax, const Type* type) {
  Expr expr = checkValue(scope, syntax, type);
  if (!fits(*type, expr.value))
    scope.warning(expr.span, fmt::format("{} is outside '{}', so reaching this fails 'assertions'",
                                         spell(*expr.type, expr.value), type->name));
  return expr;
}

Expr requireConstant(Scope& scope, Expr expr, const Type* type) {
  if (type != nullptr)
    expr = requireType(scope, std::move(expr), type);
  if (expr.isInvalid())
    return {};
  if (const Expr* part = runTimePart(expr))
    return invalid(scope, part->span, "expected a constant, but this is only known at run time");
  Evaluator evaluator;
  Value value = evaluator.value(expr);
  if (const auto& fault = evaluator.fault())
    return invalid(scope, fault->span, fault->reason);
  if (type != nullptr && !fits(*type, value))
    return invalid(scope, expr.span,
                   fmt::format("{} is outside '{}'", spell(*expr.type, value), type->name));
  return constantExpr(type != nullptr ? type : expr.type, std::move(value), expr.span);
}

Expr checkConstant(Scope& scope, const ast::Expr& syntax, const Type* type) {
  return requireConstant(scope, checkExpr(scope, syntax, type), type);
}

Expr checkPlace(Scope& scope, const ast::Expr& syntax) {
  Expr place = checkExpr(scope, syntax);
  const Variable* variable = place.root().variable;
  if (place.isInvalid() || (variable != nullptr && variable->isAssignable))
    return place;
  return invalid(scope, syntax.span,
                 variable != nullptr ? fmt::format("'{}' cannot be changed", variable->name)
                                     : "only a variable can be assigned");
}

bool requireCount(Scope& scope, Span span, std::string_view name, size_t expected, size_t given) {
  if (expected != given)
    scope.error(span, fmt::format("'{}' takes {}, but is given {}", name,
                                  counted(expected, "argument"), given));
  return expected == given;
}

} // namespace icm

#include "process/expression_verifier.h"

#include "process/flaw.h"
#include "process/spelling.h"
#include "process/type_rules.h"
#include "support/text.h"

#include <algorithm>

namespace icm {
namespace {

bool hasNoRange(const Type& type) {
  return !type.scalar().is(Type::Kind::Integer) || type.scalar().isUnbounded();
}

} // namespace

void ExpressionVerifier::checkType(const Type* type, Span span) {
  demand(type != nullptr && type->kind > Type::Kind::Nothing, span, "this has no type");
  if (!checked_.insert(type).second)
    return;
  demand(type->low <= type->high, span, "'{}' has no values", type->name);
  demand(type->parts <= MaxValueParts && type->depth <= MaxTypeNesting, span, "'{}' is too large",
         type->name);
  const bool isArray = type->is(Type::Kind::Array);
  if (isArray)
    checkType(type->element, span);
  if (type->is(Type::Kind::Channel))
    checkData(type->element, span);
  if (type->is(Type::Kind::Enum))
    checkEnum(*type, span);
  demand(type->cells == (isArray ? type->length() * type->element->cells : 1) &&
             type->cells <= type->parts,
         span, "'{}' has the wrong number of cells", type->name);
}

void ExpressionVerifier::checkData(const Type* type, Span span) {
  checkType(type, span);
  demand(type->isData(), span, "expected data, but this is '{}'", type->name);
}

void ExpressionVerifier::checkEnum(const Type& type, Span span) {
  absl::flat_hash_set<std::string_view> names;
  uint64_t count = 0;
  for (const auto& [name, fields, first, place] : type.cases) {
    demand(isIdentifier(name), place, "'{}' cannot be the name of a case", name);
    demand(names.insert(name).second, place, "'{}' has two cases called '{}'", type.name, name);
    for (const Type* field : fields)
      checkData(field, place);
    demand(std::cmp_equal(first, count) && count < ManyValues, place, "'{}' is misnumbered", name);
    count += valueCount(fields);
  }
  names.clear();
  for (const auto& [name, place] : type.fieldNames)
    demand(isIdentifier(name) && names.insert(name).second && type.cases.size() == 1 &&
               type.cases[0].fields.size() == type.fieldNames.size(),
           place, "'{}' cannot be the name of another field", name);
  demand(isIdentifier(type.name), type.cases.empty() ? span : type.cases[0].span,
         "'{}' cannot be the name of an enum", type.name);
  demand(type.low == 0 && count < ManyValues && std::cmp_equal(type.high, count - 1), span,
         "the values of '{}' are misnumbered", type.name);
}

void ExpressionVerifier::checkConstant(const Expr& expr) const {
  demand(isValueOf(*expr.type, expr.value), expr.span, "this is no value of '{}'", expr.type->name);
  const Type& scalar = expr.type->scalar();
  if (scalar.isData())
    return;
  for (const uint64_t id : expr.value)
    demand(namesProcess(scalar)
               ? id < system_.processes.size()
               : id < system_.channels.size() && system_.channels[id].message == scalar.element,
           expr.span, "this names no '{}'", scalar.name);
}

void ExpressionVerifier::checkVariable(const Expr& expr) const {
  const auto slot = code_->slots.find(expr.variable);
  demand(slot != code_->slots.end() && slot->second.first == expr.index &&
             expr.type == expr.variable->type,
         expr.span, "this is no variable of the process");
}

void ExpressionVerifier::checkOperation(const Expr& expr) {
  const std::vector<Expr>& operands = expr.operands;
  const auto [symbol, precedence] = spellingOf(expr.op);
  demand(operands.size() == (precedence == PrefixPrecedence ? 1U : 2U) &&
             isSameType(*expr.type, *resultOf(expr.op)),
         expr.span, "'{}' has the wrong operands or type", symbol);
  if (expr.op == Operator::Equal || expr.op == Operator::NotEqual) {
    check(operands[0]);
    checkAs(*operands[0].type, operands[1]);
    return;
  }
  const bool isLogical = expr.op <= Operator::And || expr.op == Operator::Not;
  for (const Expr& operand : operands)
    checkAs(isLogical ? *boolType() : *integerType(), operand);
}

void ExpressionVerifier::checkIndex(const Expr& expr) {
  const std::vector<Expr>& operands = expr.operands;
  demand(operands.size() == 2, expr.span, "expected an array and an index");
  check(operands[0]);
  const Type* index = operands[1].type;
  checkAs(index != nullptr && index->isPlainEnum() ? *index : *integerType(), operands[1]);
  demand(operands[0].type->is(Type::Kind::Array) &&
             isSameType(*expr.type, *operands[0].type->element),
         expr.span, "this is no element of an array");
}

// Its elements are not tested, so its type must cover them all.
void ExpressionVerifier::checkArray(const Expr& expr) {
  const Type& type = *expr.type;
  demand(type.is(Type::Kind::Array) &&
             expr.operands.size() == (expr.is(Expr::Kind::Repeat) ? 1 : type.length()) &&
             hasNoRange(type),
         expr.span, "this array cannot have type '{}'", type.name);
  for (const Expr& operand : expr.operands)
    checkAs(*type.element, operand);
}

void ExpressionVerifier::checkConditional(const Expr& expr) {
  const Type& type = *expr.type;
  checkArguments(expr.operands, {boolType(), &type, &type}, "@if", expr.span);
  demand(hasNoRange(type) ||
             (isSameType(type, *expr.operands[1].type) && isSameType(type, *expr.operands[2].type)),
         expr.span, "this cannot have type '{}'", type.name);
}

void ExpressionVerifier::check(const Expr& expr) {
  checkType(expr.type, expr.span);
  demand(depth_++ <= MaxExprNesting, expr.span, "this nests too deep");
  const Type& type = *expr.type;
  const std::vector<Expr>& operands = expr.operands;
  demand(operands.empty() || expr.kind > Expr::Kind::Variable, expr.span, "this has operands");
  switch (expr.kind) {
  case Expr::Kind::Constant: checkConstant(expr); break;
  case Expr::Kind::Variable: checkVariable(expr); break;
  case Expr::Kind::Operation: checkOperation(expr); break;
  case Expr::Kind::Index: checkIndex(expr); break;
  case Expr::Kind::Array:
  case Expr::Kind::Repeat: checkArray(expr); break;
  case Expr::Kind::Conditional: checkConditional(expr); break;
  case Expr::Kind::Minimum:
  case Expr::Kind::Maximum:
    demand(operands.size() > 1 && isSameType(type, *integerType()), expr.span,
           "expected two or more integers");
    for (const Expr& operand : operands)
      checkAs(type, operand);
    break;
  case Expr::Kind::Field:
    demand(operands.size() == 1, expr.span, "expected a record");
    check(operands[0]);
    demand(expr.index < operands[0].type->fieldNames.size() &&
               isSameType(type, *operands[0].type->cases[0].fields[expr.index]),
           expr.span, "this is no field of a record");
    break;
  case Expr::Kind::Construct:
    demand(expr.index < type.cases.size(), expr.span, "'{}' has no such case", type.name);
    checkArguments(operands, type.cases[expr.index].fields, type.cases[expr.index].name, expr.span);
    break;
  default: throw Flaw(expr.span, "an expression cannot hold a call");
  }
  --depth_;
}

void ExpressionVerifier::checkAs(const Type& type, const Expr& expr) {
  check(expr);
  demand(hasShapeOf(type, *expr.type), expr.span, "expected '{}', but this is '{}'", type.name,
         expr.type->name);
}

void ExpressionVerifier::checkArguments(std::span<const Expr> arguments,
                                        const std::vector<const Type*>& types,
                                        std::string_view name, Span span) {
  if (arguments.size() != types.size())
    throw Flaw(span, fmt::format("'{}' takes {}, but is given {}", name,
                                 counted(types.size(), "argument"), arguments.size()));
  for (size_t i = 0; i < types.size(); ++i)
    checkAs(*types[i], arguments[i]);
}

void ExpressionVerifier::checkPlace(const Expr& place) {
  check(place);
  demand(place.root().is(Expr::Kind::Variable), place.span, "only a variable can be assigned");
  demand(place.type->isData() || place.is(Expr::Kind::Variable), place.span,
         "an array of channels or instances can only be assigned whole");
}

void ExpressionVerifier::checkVariableOf(const Type& type, const Expr& place) {
  demand(place.is(Expr::Kind::Variable) && place.type != nullptr && isSameType(type, *place.type),
         place.span, "expected a variable of type '{}'", type.name);
  checkVariable(place);
}

void ExpressionVerifier::checkPattern(const Pattern& pattern, const Type& type) {
  const Expr& expr = pattern.expr;
  const std::vector<Pattern>& parts = pattern.parts;
  switch (pattern.kind) {
  case Pattern::Kind::Discard: break;
  case Pattern::Kind::Bind: checkPlace(expr); [[fallthrough]];
  case Pattern::Kind::Equal: checkAs(type, expr); break;
  case Pattern::Kind::Array:
    demand(type.is(Type::Kind::Array) && type.length() == parts.size(), expr.span,
           "this pattern cannot match a '{}'", type.name);
    for (const Pattern& part : parts)
      checkPattern(part, *type.element);
    break;
  case Pattern::Kind::Case:
    demand(pattern.index < type.cases.size() && (expr.isInvalid() || expr.type == &type), expr.span,
           "this pattern cannot match a '{}'", type.name);
    const Type::Case& enumCase = type.cases[pattern.index];
    if (parts.size() != enumCase.fields.size())
      throw Flaw(expr.span, fmt::format("'{}' has {}, not {}", enumCase.name,
                                        counted(enumCase.fields.size(), "field"), parts.size()));
    for (size_t i = 0; i < parts.size(); ++i)
      checkPattern(parts[i], *enumCase.fields[i]);
  }
}

} // namespace icm

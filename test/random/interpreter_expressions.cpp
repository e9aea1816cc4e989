// The expressions and patterns of the reference interpreter.
#include "interpreter_values.h"

#include <algorithm>

namespace icm::reference {
namespace {

using Syntax = ast::Expr::Kind;

Value truthOf(bool value) {
  return {value ? 1 : 0};
}

bool isMinOrMax(const ast::Expr& call) {
  const ast::Expr& head = call.operands[0];
  return head.kind == Syntax::Name && (head.name.text == "min" || head.name.text == "max");
}

} // namespace

const ast::Enum::Case* Declarations::caseOf(const ast::Expr& expr) const {
  const ast::Expr& head = expr.kind == Syntax::Call ? expr.operands[0] : expr;
  for (const ast::Enum* declared : enums_)
    for (const ast::Enum::Case& one : declared->cases)
      if (head.kind == Syntax::Name && one.name.text == head.name.text)
        return &one;
  return nullptr;
}

Value Declarations::operate(const ast::Expr& expr, const Scope& scope) const {
  const Value left = evaluate(expr.operands[0], scope);
  const int64_t a = left.number;
  if (expr.operands.size() == 1)
    return expr.op == Operator::Not ? truthOf(a == 0) : Value{-a};
  if ((expr.op == Operator::And && a == 0) || (expr.op == Operator::Or && a != 0))
    return truthOf(a != 0);
  const Value right = evaluate(expr.operands[1], scope);
  const int64_t b = right.number;
  switch (expr.op) {
  case Operator::And:
  case Operator::Or: return truthOf(b != 0);
  case Operator::Equal: return truthOf(left == right);
  case Operator::NotEqual: return truthOf(left != right);
  case Operator::Less: return truthOf(a < b);
  case Operator::LessEqual: return truthOf(a <= b);
  case Operator::Greater: return truthOf(a > b);
  case Operator::GreaterEqual: return truthOf(a >= b);
  case Operator::Add: return {a + b};
  case Operator::Subtract: return {a - b};
  case Operator::Multiply: return {a * b};
  default:
    if (b == 0)
      throw Failure();
    const int64_t remainder = ((a % b) + std::abs(b)) % std::abs(b);
    return {expr.op == Operator::Remainder ? remainder : (a - remainder) / b};
  }
}

Value Declarations::quantify(const ast::Expr& expr, const Scope& scope) const {
  const bool settling = expr.op == Operator::Or;
  Scope inner = scope;
  for (const Value& value : valuesOf(expr.types.data())) {
    inner.bound[expr.name.text] = value;
    if (evaluate(expr.operands[0], inner) == truthOf(settling))
      return truthOf(settling);
  }
  return truthOf(!settling);
}

int64_t Declarations::positionOf(const ast::Expr& part, const Scope& scope) const {
  const Value index = part.kind == Syntax::Index ? evaluate(part.operands[1], scope) : Value();
  for (const ast::Enum* declared : enums_) {
    for (size_t i = 0; i < declared->cases.size(); ++i)
      if (declared->cases[i].name.text == index.tag)
        return static_cast<int64_t>(i);
    for (size_t i = 0; i < declared->fieldNames.size(); ++i)
      if (part.kind == Syntax::Member && declared->fieldNames[i].text == part.name.text)
        return static_cast<int64_t>(i);
  }
  return index.number;
}

Value Declarations::evaluate(const ast::Expr& expr, const Scope& scope) const {
  if (expr.kind == Syntax::Name && scope.bound.contains(expr.name.text))
    return scope.bound.at(expr.name.text);
  if (const std::optional<Value> known = scope.lookUp ? scope.lookUp(expr, scope) : std::nullopt)
    return *known;
  if (const ast::Enum::Case* constructed = caseOf(expr)) {
    Value value{0, constructed->name.text};
    for (const ast::Type& field : constructed->fields) {
      value.parts.push_back(evaluate(expr.operands[1 + value.parts.size()], scope));
      requireIn(&field, value.parts.back());
    }
    return value;
  }
  switch (expr.kind) {
  case Syntax::Integer:
  case Syntax::Boolean: return {expr.value};
  case Syntax::Paren: return evaluate(expr.operands[0], scope);
  case Syntax::Operation: return operate(expr, scope);
  case Syntax::Quantifier: return quantify(expr, scope);
  case Syntax::Conditional:
    return evaluate(expr.operands[evaluate(expr.operands[0], scope).number != 0 ? 1 : 2], scope);
  case Syntax::Call: {
    const Value left = evaluate(expr.operands[1], scope);
    const Value right = evaluate(expr.operands[2], scope);
    return (left < right) == (expr.operands[0].name.text == "min") ? left : right;
  }
  case Syntax::Repeat:
    return {0, "", std::vector(lengthOf(expr.types[0]), evaluate(expr.operands[0], scope))};
  case Syntax::Array: {
    Value array;
    for (const ast::Expr& element : expr.operands)
      array.parts.push_back(evaluate(element, scope));
    return array;
  }
  case Syntax::Member:
  case Syntax::Index: {
    const Value whole = evaluate(expr.operands[0], scope);
    const int64_t position = positionOf(expr, scope);
    if (position < 0 || std::cmp_greater_equal(position, whole.parts.size()))
      throw Failure();
    return whole.parts[position];
  }
  default: return constants_.at(expr.name.text);
  }
}

Binding Declarations::placeOf(const ast::Expr& place, const Scope& scope) const {
  if (place.kind == Syntax::Name)
    return {place.name.text};
  Binding binding = placeOf(place.operands[0], scope);
  binding.indices.push_back(positionOf(place, scope));
  return binding;
}

bool Declarations::matches(const ast::Expr& pattern, const Value& value, const Scope& scope,
                           Bindings& bindings) const {
  const ast::Enum::Case* wanted = caseOf(pattern);
  if (wanted != nullptr && wanted->name.text != value.tag)
    return false;
  if (wanted != nullptr || pattern.kind == Syntax::Array) {
    const size_t first = pattern.operands.size() - value.parts.size();
    for (size_t i = 0; i < value.parts.size(); ++i)
      if (!matches(pattern.operands[first + i], value.parts[i], scope, bindings))
        return false;
    return true;
  }
  if (pattern.kind != Syntax::Index && pattern.kind != Syntax::Member &&
      (pattern.kind != Syntax::Name || constants_.contains(pattern.name.text)))
    return evaluate(pattern, scope) == value;
  if (pattern.name.text != "_")
    bindings.emplace_back(placeOf(pattern, scope)).value = value;
  return true;
}

bool Declarations::isCall(const ast::Expr& expr) const {
  return expr.kind == Syntax::Call && caseOf(expr) == nullptr && !isMinOrMax(expr);
}

const ast::Expr* Declarations::lastCallIn(const ast::Expr& expr) const {
  if (isCall(expr))
    return &expr;
  const ast::Expr* last = nullptr;
  for (const ast::Expr& operand : expr.operands)
    if (const ast::Expr* call = lastCallIn(operand))
      last = call;
  return last;
}

bool Declarations::usesShared(const ast::Expr& expr) const {
  return (expr.kind == Syntax::Name && shared.types.contains(expr.name.text)) ||
         std::ranges::any_of(expr.operands,
                             [&](const ast::Expr& operand) { return usesShared(operand); });
}

size_t Declarations::channelOf(const ast::Expr& name) const {
  return std::ranges::find(channels, name.name.text, &DeclaredChannel::name) - channels.begin();
}

std::string Declarations::pathOf(const ast::Expr& expr, const Variables& bound) const {
  if (expr.kind == Syntax::Index)
    return pathOf(expr.operands[0], bound) + "[" +
           std::to_string(evaluate(expr.operands[1], {{}, bound}).number) + "]";
  return (expr.kind == Syntax::Member ? pathOf(expr.operands[0], bound) + "." : "") +
         expr.name.text;
}

} // namespace icm::reference

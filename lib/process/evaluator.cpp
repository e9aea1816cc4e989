#include "process/evaluator.h"

#include <algorithm>

namespace icm {
namespace {

constexpr const char* OutOfRange = "the value is out of range";

int64_t truth(bool condition) {
  return condition ? 1 : 0;
}

} // namespace

int64_t Evaluator::fail(const Expr& expr, const char* reason) {
  if (!fault_)
    fault_ = {expr.span, reason};
  return 0;
}

int64_t Evaluator::scalar(const Expr& expr) {
  ++work_;
  switch (expr.kind) {
  case Expr::Kind::Constant: return expr.value[0];
  case Expr::Kind::Variable: return memory_[expr.index];
  case Expr::Kind::Operation: return operate(expr);
  case Expr::Kind::Construct: return construct(expr);
  default: return value(expr)[0];
  }
}

Value Evaluator::value(const Expr& expr) {
  work_ += expr.type->cells;
  if (expr.is(Expr::Kind::Operation) || expr.is(Expr::Kind::Construct))
    return {scalar(expr)};
  Value computed;
  if (expr.is(Expr::Kind::Array)) {
    for (const Expr& element : expr.operands) {
      const Value cells = value(element);
      computed.insert(computed.end(), cells.begin(), cells.end());
    }
    return computed;
  }
  const Expr& root = expr.root();
  Cells whole = root.value;
  if (root.is(Expr::Kind::Variable)) {
    whole = memory_.subspan(root.index);
  } else if (root.is(Expr::Kind::Array)) {
    computed = value(root);
    whole = computed;
  }
  const Cells part = whole.subspan(offsetInRoot(expr), expr.type->cells);
  return {part.begin(), part.end()};
}

Value Evaluator::valueIn(const Type& type, const Expr& expr) {
  Value result = value(expr);
  if (fits(type, result))
    return result;
  fail(expr, OutOfRange);
  return leastValue(type);
}

size_t Evaluator::offsetInRoot(const Expr& expr) {
  if (!expr.is(Expr::Kind::Index))
    return 0;
  const size_t outer = offsetInRoot(expr.operands[0]);
  const Type& array = *expr.operands[0].type;
  const int64_t index = scalar(expr.operands[1]);
  if (index < array.low || index > array.high)
    return fail(expr.operands[1], "the index is out of range");
  return outer + ((index - array.low) * expr.type->cells);
}

Binding Evaluator::bind(const Expr& place, Value value) {
  if (!fits(*place.type, value))
    fail(place, OutOfRange);
  return {place.root().index + offsetInRoot(place), std::move(value)};
}

int64_t Evaluator::construct(const Expr& expr) {
  const Type::Case& enumCase = expr.type->cases[expr.index];
  uint64_t number = 0;
  for (size_t i = 0; i < enumCase.fields.size(); ++i) {
    const Type& field = *enumCase.fields[i];
    number = (number * valueCount(field)) + numberOf(field, valueIn(field, expr.operands[i]));
  }
  return enumCase.first + static_cast<int64_t>(number);
}

int64_t Evaluator::operate(const Expr& expr) {
  const Expr& left = expr.operands.front();
  const Expr& right = expr.operands.back();
  switch (expr.op) {
  case Operator::Not: return truth(scalar(left) == 0);
  case Operator::Negate: return calculate(expr, 0, scalar(left));
  case Operator::And: return truth(scalar(left) != 0 && scalar(right) != 0);
  case Operator::Or: return truth(scalar(left) != 0 || scalar(right) != 0);
  case Operator::Equal: return truth(value(left) == value(right));
  case Operator::NotEqual: return truth(value(left) != value(right));
  default: break;
  }
  const int64_t first = scalar(left);
  return calculate(expr, first, scalar(right));
}

int64_t Evaluator::calculate(const Expr& expr, int64_t left, int64_t right) {
  int64_t result = 0;
  bool overflows = false;
  switch (expr.op) {
  case Operator::Less: return truth(left < right);
  case Operator::LessEqual: return truth(left <= right);
  case Operator::Greater: return truth(left > right);
  case Operator::GreaterEqual: return truth(left >= right);
  case Operator::Add: overflows = __builtin_add_overflow(left, right, &result); break;
  case Operator::Negate:
  case Operator::Subtract: overflows = __builtin_sub_overflow(left, right, &result); break;
  case Operator::Multiply: overflows = __builtin_mul_overflow(left, right, &result); break;
  default:
    if (right == 0)
      return fail(expr, "division by zero");
    // Euclidean division: the remainder is never negative, so (i - 1) % N stays an index.
    __extension__ using Wide = __int128;
    const Wide size = right < 0 ? -Wide{right} : Wide{right};
    const Wide remainder = ((left % size) + size) % size;
    overflows = __builtin_add_overflow(
        expr.op == Operator::Remainder ? remainder : (left - remainder) / right, 0, &result);
  }
  return overflows ? fail(expr, "the result does not fit in 64 bits") : result;
}

bool Evaluator::match(const Pattern& pattern, const Type& type, Cells value,
                      std::vector<Binding>* bindings) {
  std::vector<std::pair<const Expr*, Value>> stores;
  if (!matches(pattern, type, value, stores))
    return false;
  if (bindings != nullptr)
    for (auto& [place, stored] : stores)
      bindings->push_back(bind(*place, std::move(stored)));
  return true;
}

bool Evaluator::matches(const Pattern& pattern, const Type& type, Cells value,
                        std::vector<std::pair<const Expr*, Value>>& stores) {
  ++work_;
  const std::vector<Pattern>& parts = pattern.parts;
  switch (pattern.kind) {
  case Pattern::Kind::Discard: break;
  case Pattern::Kind::Bind:
    stores.emplace_back(&pattern.expr, Value(value.begin(), value.end()));
    break;
  case Pattern::Kind::Equal: return std::ranges::equal(this->value(pattern.expr), value);
  case Pattern::Kind::Array:
    for (size_t i = 0, width = type.element->cells; i < parts.size(); ++i)
      if (!matches(parts[i], *type.element, value.subspan(i * width, width), stores))
        return false;
    break;
  case Pattern::Kind::Case:
    if (caseOf(type, value[0]) != pattern.index)
      return false;
    const Type::Case& enumCase = type.cases[pattern.index];
    const std::vector<Value> fields = fieldsOf(enumCase, value[0]);
    for (size_t i = 0; i < parts.size(); ++i)
      if (!matches(parts[i], *enumCase.fields[i], fields[i], stores))
        return false;
  }
  return true;
}

} // namespace icm

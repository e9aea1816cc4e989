#include "process/evaluator.h"

#include <algorithm>
#include <utility>

namespace icm {
namespace {

constexpr const char* OutOfRange = "the value is out of range";
constexpr size_t CellsPerWork = 16;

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
  case Expr::Kind::Minimum:
  case Expr::Kind::Maximum: return extreme(expr);
  case Expr::Kind::Conditional: return scalar(outcomeOf(expr));
  default: return value(expr)[0];
  }
}

Value Evaluator::value(const Expr& expr) {
  work_ += expr.type->cells;
  Value computed;
  switch (expr.kind) {
  case Expr::Kind::Operation:
  case Expr::Kind::Construct:
  case Expr::Kind::Minimum:
  case Expr::Kind::Maximum: return {scalar(expr)};
  case Expr::Kind::Conditional: return value(outcomeOf(expr));
  case Expr::Kind::Array:
  case Expr::Kind::Repeat:
    for (const Expr& element : expr.operands) {
      const Value cells = value(element);
      for (size_t left = expr.type->length() / expr.operands.size(); left > 0; --left)
        computed.insert(computed.end(), cells.begin(), cells.end());
    }
    return computed;
  default: return stored(expr);
  }
}

/// A constant, a variable, or a part of any value.
Value Evaluator::stored(const Expr& expr) {
  const Expr& root = expr.root();
  Value computed;
  Cells whole = root.value;
  if (root.is(Expr::Kind::Variable)) {
    whole = memory_.subspan(root.index);
  } else if (&root != &expr && !root.is(Expr::Kind::Constant)) {
    computed = value(root);
    whole = computed;
  }
  const auto [offset, weight] = partInRoot(expr);
  if (weight != 0)
    return valueAt(*expr.type, whole[offset] / weight % valueCount(*expr.type));
  const Cells part = whole.subspan(offset, expr.type->cells);
  return {part.begin(), part.end()};
}

const Expr& Evaluator::outcomeOf(const Expr& conditional) {
  return conditional.operands[scalar(conditional.operands[0]) != 0 ? 1 : 2];
}

int64_t Evaluator::extreme(const Expr& expr) {
  int64_t result = scalar(expr.operands[0]);
  for (const Expr& operand : std::span(expr.operands).subspan(1)) {
    const int64_t next = scalar(operand);
    result = expr.is(Expr::Kind::Minimum) ? std::min(result, next) : std::max(result, next);
  }
  return result;
}

Value Evaluator::valueIn(const Type& type, const Expr& expr) {
  Value result = value(expr);
  if (fits(type, result))
    return result;
  fail(expr, OutOfRange);
  return leastValue(type);
}

Evaluator::Part Evaluator::partInRoot(const Expr& expr) {
  if (!expr.isPart())
    return {};
  Part part = partInRoot(expr.operands[0]);
  const Type& whole = *expr.operands[0].type;
  if (expr.is(Expr::Kind::Field)) {
    work_ += whole.parts;
    return {part.offset, std::max<uint64_t>(part.weight, 1) * weightOfField(whole, expr.index)};
  }
  const int64_t index = scalar(expr.operands[1]);
  if (index < whole.low || index > whole.high) {
    fail(expr.operands[1], "the index is out of range");
  } else if (part.weight == 0) {
    part.offset += (index - whole.low) * expr.type->cells;
  } else {
    const uint64_t each = valueCount(*expr.type);
    for (int64_t later = index; later < whole.high; ++later)
      part.weight *= each;
  }
  return part;
}

Binding Evaluator::bind(const Expr& place, Value value, std::span<const Binding> earlier) {
  if (!fits(*place.type, value))
    fail(place, OutOfRange);
  const auto [offset, weight] = partInRoot(place);
  const size_t address = place.root().index + offset;
  if (weight == 0)
    return {address, std::move(value)};
  uint64_t cell = memory_[address];
  for (const Binding& other : earlier)
    if (other.address <= address && address < other.address + other.value.size())
      cell = other.value[address - other.address];
  if (!fault_)
    cell += (numberOf(*place.type, value) - (cell / weight % valueCount(*place.type))) * weight;
  return {address, {static_cast<int64_t>(cell)}};
}

bool Evaluator::holdsAfter(const Expr& condition, std::span<const Binding> bindings) {
  std::vector<int64_t> after(memory_.begin(), memory_.end());
  work_ += after.size() / CellsPerWork;
  for (const Binding& binding : bindings)
    std::ranges::copy(binding.value, after.data() + binding.address);
  const Cells before = std::exchange(memory_, after);
  const bool holds = scalar(condition) != 0;
  memory_ = before;
  return holds;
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

bool Evaluator::areEqual(const Expr& left, const Expr& right) {
  if (left.type->cells != 1)
    return value(left) == value(right);
  const int64_t first = scalar(left);
  return first == scalar(right);
}

int64_t Evaluator::operate(const Expr& expr) {
  const Expr& left = expr.operands.front();
  const Expr& right = expr.operands.back();
  switch (expr.op) {
  case Operator::Not: return truth(scalar(left) == 0);
  case Operator::Negate: return calculate(expr, 0, scalar(left));
  case Operator::And: return truth(scalar(left) != 0 && scalar(right) != 0);
  case Operator::Or: return truth(scalar(left) != 0 || scalar(right) != 0);
  case Operator::Equal: return truth(areEqual(left, right));
  case Operator::NotEqual: return truth(!areEqual(left, right));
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
  case Operator::BitAnd: return left & right;
  case Operator::BitOr: return left | right;
  case Operator::BitXor: return left ^ right;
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
    for (auto& [place, cells] : stores)
      bindings->push_back(bind(*place, std::move(cells), *bindings));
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

#include "process/make.h"

#include "process/evaluator.h"
#include "process/intervals.h"
#include "process/spelling.h"

namespace icm::make {
namespace {

template <class... Operands>
std::vector<Expr> listOf(Operands&&... operands) {
  std::vector<Expr> list;
  list.reserve(sizeof...(operands));
  (list.push_back(std::forward<Operands>(operands)), ...);
  return list;
}

/// `decisive` is the value of an operand that settles it.
Expr connect(Operator op, bool decisive, Expr left, Expr right) {
  if (const std::optional<int64_t> known = constantOf(left))
    return (*known != 0) == decisive ? std::move(left) : std::move(right);
  if (const std::optional<int64_t> known = constantOf(right))
    return (*known != 0) == decisive ? std::move(right) : std::move(left);
  return operationExpr(op, boolType(), {}, listOf(std::move(left), std::move(right)));
}

/// As a balanced tree, since there may be thousands.
Expr connectAll(Operator op, bool decisive, std::span<Expr> operands) {
  if (operands.size() <= 1)
    return operands.empty() ? truth(!decisive) : std::move(operands[0]);
  const size_t half = operands.size() / 2;
  return connect(op, decisive, connectAll(op, decisive, operands.first(half)),
                 connectAll(op, decisive, operands.subspan(half)));
}

} // namespace

Expr number(int64_t value) {
  return constantExpr(integerType(), {value});
}

Expr truth(bool value) {
  return constantExpr(boolType(), {value ? 1 : 0});
}

std::optional<int64_t> constantOf(const Expr& expr) {
  return expr.is(Expr::Kind::Constant) ? std::optional(expr.value[0]) : std::nullopt;
}

Expr apply(Operator op, Expr left, Expr right) {
  const bool areKnown = constantOf(left) && constantOf(right);
  if (((op == Operator::Add || op == Operator::Subtract) && constantOf(right) == 0) ||
      ((op == Operator::Multiply || op == Operator::Divide) && constantOf(right) == 1))
    return left;
  Expr expr = operationExpr(op, resultOf(op), {}, listOf(std::move(left), std::move(right)));
  if (Evaluator evaluator; areKnown) {
    const int64_t value = evaluator.scalar(expr);
    return constantExpr(expr.type, {evaluator.fault() ? 0 : value});
  }
  const CellBounds bounds = boundsOf(expr);
  if (bounds.low == bounds.high)
    return constantExpr(expr.type, {bounds.low});
  return expr;
}

Expr element(Expr array, Expr index) {
  const Type& type = *array.type;
  if (const std::optional<int64_t> known = constantOf(index)) {
    const int64_t at = std::clamp(*known, type.low, type.high);
    index = number(at);
    if (const size_t width = type.element->cells; array.is(Expr::Kind::Constant)) {
      const Cells cells = Cells(array.value).subspan((at - type.low) * width, width);
      return constantExpr(type.element, {cells.begin(), cells.end()});
    }
  }
  return compoundExpr(Expr::Kind::Index, type.element, {},
                      listOf(std::move(array), std::move(index)));
}

Expr conditional(Expr condition, Expr then, Expr otherwise) {
  if (const std::optional<int64_t> known = constantOf(condition))
    return *known != 0 ? std::move(then) : std::move(otherwise);
  if (constantOf(then) && constantOf(then) == constantOf(otherwise))
    return then;
  return compoundExpr(Expr::Kind::Conditional, integerType(), {},
                      listOf(std::move(condition), std::move(then), std::move(otherwise)));
}

Expr negation(Expr condition) {
  if (const std::optional<int64_t> known = constantOf(condition))
    return truth(*known == 0);
  if (condition.is(Expr::Kind::Operation) && condition.op == Operator::Not)
    return std::move(condition.operands[0]);
  return operationExpr(Operator::Not, boolType(), {}, listOf(std::move(condition)));
}

Expr both(Expr left, Expr right) {
  return connect(Operator::And, false, std::move(left), std::move(right));
}

Expr either(Expr left, Expr right) {
  return connect(Operator::Or, true, std::move(left), std::move(right));
}

Expr all(std::vector<Expr> conditions) {
  return connectAll(Operator::And, false, conditions);
}

Expr any(std::vector<Expr> conditions) {
  return connectAll(Operator::Or, true, conditions);
}

Expr firstOf(std::span<const Expr> conditions) {
  if (conditions.size() <= 1)
    return number(0);
  const int64_t last = std::ssize(conditions) - 1;
  std::vector<Expr> indices;
  for (const Expr& condition : conditions)
    indices.push_back(conditional(condition, number(std::ssize(indices)), number(last)));
  return compoundExpr(Expr::Kind::Minimum, integerType(), {}, std::move(indices));
}

Expr asNumber(Expr expr) {
  if (expr.type == boolType())
    return conditional(std::move(expr), number(1), number(0));
  return expr;
}

Expr asCondition(Expr expr) {
  if (expr.type == boolType())
    return expr;
  return apply(Operator::NotEqual, std::move(expr), 0);
}

Expr wrapped(Expr expr, int64_t low, int64_t high) {
  expr = asNumber(std::move(expr));
  if (const CellBounds bounds = boundsOf(expr); low <= bounds.low && bounds.high <= high)
    return expr;
  return apply(
      Operator::Subtract,
      apply(Operator::Remainder, apply(Operator::Add, std::move(expr), -low), high - low + 1),
      -low);
}

size_t sizeOf(const Expr& expr) {
  size_t size = 1 + expr.value.size();
  for (const Expr& operand : expr.operands)
    size += sizeOf(operand);
  return size;
}

} // namespace icm::make

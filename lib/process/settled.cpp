#include "process/settled.h"

#include "process/evaluator.h"

#include <algorithm>

namespace icm {
namespace {

std::optional<int64_t> settledCell(const Expr& expr, const KnownValue& known) {
  if (expr.is(Expr::Kind::Constant))
    return expr.value.size() == 1 ? std::optional(expr.value[0]) : std::nullopt;
  if (expr.is(Expr::Kind::Variable))
    return known ? known(*expr.variable) : std::nullopt;
  if (expr.is(Expr::Kind::Conditional)) {
    const std::optional<int64_t> test = settledCell(expr.operands[0], known);
    return test ? settledCell(expr.operands[*test != 0 ? 1 : 2], known) : std::nullopt;
  }
  if (!expr.is(Expr::Kind::Operation))
    return std::nullopt;
  Expr folded = operationExpr(expr.op, expr.type, {}, {});
  for (const Expr& operand : expr.operands) {
    const std::optional<int64_t> cell = settledCell(operand, known);
    if ((expr.op == Operator::And && cell == 0) || (expr.op == Operator::Or && cell == 1))
      return cell;
    if (cell)
      folded.operands.push_back(constantExpr(operand.type, {*cell}));
  }
  if (folded.operands.size() < expr.operands.size())
    return std::nullopt;
  Evaluator evaluator;
  const int64_t cell = evaluator.scalar(folded);
  return evaluator.fault() ? std::nullopt : std::optional(cell);
}

bool comparesConstants(const Pattern& pattern) {
  return (pattern.kind != Pattern::Kind::Equal || pattern.expr.is(Expr::Kind::Constant)) &&
         std::ranges::all_of(pattern.parts, comparesConstants);
}

} // namespace

std::optional<bool> settledTruth(const Expr& condition, const KnownValue& known) {
  const std::optional<int64_t> cell = settledCell(condition, known);
  return cell ? std::optional(*cell != 0) : std::nullopt;
}

std::optional<bool> settledMatch(const Pattern& pattern, const Expr& subject) {
  if (!subject.is(Expr::Kind::Constant) || subject.isInvalid() || !comparesConstants(pattern))
    return std::nullopt;
  return Evaluator().match(pattern, *subject.type, subject.value, nullptr);
}

} // namespace icm

#include "import/scm_evaluator.h"

#include <fmt/core.h>

namespace icm::scm {
namespace {

Rational truthValue(bool isTrue) {
  return {isTrue ? 1 : 0};
}

bool compare(std::string_view op, Rational a, Rational b) {
  if (op == "!=")
    return a != b;
  return (a < b && op.starts_with('<')) || (a == b && op.ends_with('=')) ||
         (a > b && op.find('>') != std::string_view::npos);
}

std::string spellOperand(Rational number) {
  return number.isWhole() ? number.spell() : fmt::format("({})", number.spell());
}

} // namespace

Rational Evaluator::evaluate(const Expr& expr, const Values& values) {
  if (expr.kind != Expr::Kind::Operation)
    return expr.kind == Expr::Kind::Variable ? values[expr.variable] : valueOfNumber(expr);
  const std::string_view op = expr.token;
  const Expr& first = expr.operands.front();
  const Expr& last = expr.operands.back();
  if (op == "not" || op == "!")
    return truthValue(!holds(first, values));
  if (op == "and" || op == "&&")
    return truthValue(holds(first, values) && holds(last, values));
  if (op == "or" || op == "||")
    return truthValue(holds(first, values) || holds(last, values));
  const Rational a = evaluate(first, values);
  if (expr.operands.size() == 1)
    return apply(expr, a, std::nullopt);
  const Rational b = evaluate(last, values);
  return isComparison(op) ? truthValue(compare(op, a, b)) : apply(expr, a, b);
}

Rational Evaluator::valueOfNumber(const Expr& number) {
  if (!number.number)
    throw InputError(file_.spanOf(number.token),
                     "this number is too large, or too precise, for 64 bits");
  if (number.number->isWhole() || number.number->isDouble())
    return *number.number;
  if (firstDecimal_ == nullptr)
    firstDecimal_ = &number;
  return decimals_ == Decimals::Exact ? *number.number : parseAsDouble(number.token);
}

Rational Evaluator::apply(const Expr& operation, Rational a, std::optional<Rational> b) const {
  const std::string_view op = operation.token;
  const std::string_view suffix = operation.suffix;
  try {
    return b ? calculate(op, suffix, a, *b) : calculate(op, suffix, a);
  } catch (const Outgrown&) {
    throw Overflow(file_.spanOf(op), "this outgrows 64 bits, and cannot be represented");
  } catch (const NoExactResult& why) {
    throw InputError(file_.spanOf(op), fmt::format("{}{}{} {} cannot be represented: {}",
                                                   b ? spellOperand(a) + " " : "", op, suffix,
                                                   spellOperand(b.value_or(a)), why.what()));
  }
}

} // namespace icm::scm

#include "process/expr.h"

#include <algorithm>

namespace icm {

Expr constantExpr(const Type* type, Value value, Span span) {
  return {Expr::Kind::Constant, type, span, std::move(value)};
}

Expr variableExpr(const Variable& variable, Span span) {
  Expr expr{Expr::Kind::Variable, variable.type, span};
  expr.variable = &variable;
  return expr;
}

Expr compoundExpr(Expr::Kind kind, const Type* type, Span span, std::vector<Expr> operands) {
  Expr expr{kind, type, span, {}, std::move(operands)};
  expr.hasCall = expr.isCall() || std::ranges::any_of(expr.operands, &Expr::hasCall);
  return expr;
}

Expr operationExpr(Operator op, const Type* type, Span span, std::vector<Expr> operands) {
  Expr expr = compoundExpr(Expr::Kind::Operation, type, span, std::move(operands));
  expr.op = op;
  return expr;
}

Expr fieldExpr(Expr record, size_t field, Span span) {
  Expr expr{Expr::Kind::Field, record.type->cases[0].fields[field], span};
  expr.index = field;
  expr.hasCall = record.hasCall;
  expr.operands.push_back(std::move(record));
  return expr;
}

} // namespace icm

// Builds expressions, and works out at once what constants and the ranges of types settle.
#pragma once

#include "process/expr.h"

namespace icm::make {

Expr number(int64_t value);
Expr truth(bool value);
std::optional<int64_t> constantOf(const Expr& expr);
inline bool isTrue(const Expr& condition) {
  return constantOf(condition) == 1;
}
inline bool isFalse(const Expr& condition) {
  return constantOf(condition) == 0;
}

/// For arithmetic and comparisons.
Expr apply(Operator op, Expr left, Expr right);
inline Expr apply(Operator op, Expr left, int64_t right) {
  return apply(op, std::move(left), number(right));
}
inline Expr equals(Expr left, int64_t right) {
  return apply(Operator::Equal, std::move(left), right);
}
Expr element(Expr array, Expr index);
/// Of numbers.
Expr conditional(Expr condition, Expr then, Expr otherwise);

// These evaluate their operands from the left, and only as far as they must.
Expr negation(Expr condition);
Expr both(Expr left, Expr right);
Expr either(Expr left, Expr right);
Expr all(std::vector<Expr> conditions);
Expr any(std::vector<Expr> conditions);

/// The index of the first that holds. One must.
Expr firstOf(std::span<const Expr> conditions);

// As in C. Each leaves alone what is of its kind already.
Expr asNumber(Expr expr);
Expr asCondition(Expr expr);
/// The number in `low..high` that differs from it by a multiple of the size of that range.
Expr wrapped(Expr expr, int64_t low, int64_t high);

size_t sizeOf(const Expr& expr);

} // namespace icm::make

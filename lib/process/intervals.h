// What the types of the variables alone say of an expression: bounds on its cells, and whether it
// may fail. With x : 0..3, `(x + 1) % 4` lies in 0..3, so storing it in x cannot fail.
#pragma once

#include "process/expr.h"

namespace icm {

struct CellBounds {
  int64_t low = 0;
  int64_t high = 0;
  bool mayFail = false;

  [[nodiscard]] bool isAlways(bool truth) const {
    return !mayFail && low == high && (low != 0) == truth;
  }
  /// Whether they lie within the cells of a scalar, or the indices of an array.
  [[nodiscard]] bool isWithin(const Type& type) const {
    return type.low <= low && high <= type.high;
  }
  /// Whether a value may fail, or fall outside `type`.
  [[nodiscard]] bool mayFailAs(const Type& type) const;
};

CellBounds boundsOf(const Expr& expr);
CellBounds boundsOf(const Type& type);

} // namespace icm

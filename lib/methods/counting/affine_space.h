// An affine space over the rationals, as a point and a basis of directions, in exact arithmetic.
//
//   the points (1, 0) and (3, 2)     x - y = 1
#pragma once

#include "support/budget.h"

#include <cstdint>
#include <vector>

namespace icm {

class AffineSpace {
public:
  /// Thrown if a coefficient needs more than 64 bits. The space is then of no use.
  struct Overflow {};

  /// It has no point.
  AffineSpace() = default;
  static AffineSpace origin(uint32_t dimension);

  [[nodiscard]] bool isEmpty() const { return rows_.empty(); }
  /// How much work a copy takes.
  [[nodiscard]] uint64_t weight() const {
    return isEmpty() ? 1 : rows_.size() * (2 + (rows_[0].values.size() / 4));
  }

  void translate(uint32_t variable, int64_t amount, Budget& budget);
  /// Keeps the points at which `variable` is 0.
  void requireZero(uint32_t variable, Budget& budget);
  /// Becomes the affine hull of the two, and says whether that is larger.
  bool join(const AffineSpace& other, Budget& budget);
  /// Whether some point has no negative coordinate. This is the simplex method, with Bland's rule.
  [[nodiscard]] bool meetsOrthant(Budget& budget) const;

private:
  /// Column 0 is the denominator of a point, and 0 for a direction. The variables follow.
  struct Row {
    uint32_t pivot = 0; ///< A column that is positive here, and 0 in all other rows.
    std::vector<int64_t> values;
  };

  /// Subtracts a multiple of `by`, to make its pivot 0 in `row`.
  static void eliminate(Row& row, const Row& by, Budget& budget);
  void pivotOn(size_t index, uint32_t column, Budget& budget);

  std::vector<Row> rows_; ///< The point comes first.
};

} // namespace icm

#include "methods/counting/affine_space.h"

#include <algorithm>
#include <limits>
#include <numeric>

namespace icm {
namespace {

/// a·b - c·d. It is never the least integer, so it can be negated.
int64_t crossDifference(int64_t a, int64_t b, int64_t c, int64_t d) {
  int64_t left = 0;
  int64_t right = 0;
  int64_t result = 0;
  if (__builtin_mul_overflow(a, b, &left) || __builtin_mul_overflow(c, d, &right) ||
      __builtin_sub_overflow(left, right, &result) || result == std::numeric_limits<int64_t>::min())
    throw AffineSpace::Overflow();
  return result;
}

} // namespace

AffineSpace AffineSpace::origin(uint32_t dimension) {
  AffineSpace space;
  space.rows_.push_back({0, std::vector<int64_t>(1 + size_t{dimension})});
  space.rows_[0].values[0] = 1;
  return space;
}

void AffineSpace::eliminate(Row& row, const Row& by, Budget& budget) {
  const int64_t factor = row.values[by.pivot];
  if (factor == 0)
    return;
  budget.tick(1 + (row.values.size() / 4));
  int64_t divisor = 0;
  for (size_t column = 0; column < row.values.size(); ++column) {
    int64_t& value = row.values[column];
    value = crossDifference(value, by.values[by.pivot], factor, by.values[column]);
    if (divisor != 1)
      divisor = std::gcd(divisor, value);
  }
  if (divisor > 1)
    for (int64_t& value : row.values)
      value /= divisor;
}

void AffineSpace::pivotOn(size_t index, uint32_t column, Budget& budget) {
  Row& row = rows_[index];
  row.pivot = column;
  if (row.values[column] < 0)
    for (int64_t& value : row.values)
      value = -value;
  for (Row& other : rows_)
    if (&other != &row)
      eliminate(other, row, budget);
}

void AffineSpace::translate(uint32_t variable, int64_t amount, Budget& budget) {
  if (isEmpty())
    return;
  std::vector<int64_t>& point = rows_[0].values;
  point[1 + variable] = crossDifference(point[1 + variable], 1, -amount, point[0]);
  for (size_t index = 1; index < rows_.size(); ++index)
    if (rows_[index].pivot == 1 + variable)
      eliminate(rows_[0], rows_[index], budget);
}

void AffineSpace::requireZero(uint32_t variable, Budget& budget) {
  budget.tick(1 + (rows_.size() / 4));
  for (size_t index = rows_.size(); index-- > 0;) {
    if (rows_[index].values[1 + variable] == 0)
      continue;
    if (index == 0) {
      rows_.clear();
    } else {
      pivotOn(index, 1 + variable, budget);
      rows_.erase(rows_.begin() + static_cast<ptrdiff_t>(index));
    }
    return;
  }
}

bool AffineSpace::join(const AffineSpace& other, Budget& budget) {
  const size_t before = rows_.size();
  budget.tick(other.weight());
  if (isEmpty()) {
    rows_ = other.rows_;
    return !isEmpty();
  }
  for (Row row : other.rows_) {
    for (const Row& known : rows_)
      eliminate(row, known, budget);
    const auto first = std::ranges::find_if(row.values, [](int64_t value) { return value != 0; });
    if (first == row.values.end())
      continue;
    const uint32_t column = first - row.values.begin();
    rows_.push_back(std::move(row));
    pivotOn(rows_.size() - 1, column, budget);
  }
  return rows_.size() > before;
}

bool AffineSpace::meetsOrthant(Budget& budget) const {
  const auto firstNegative = [](const AffineSpace& space) {
    const std::vector<int64_t>& point = space.rows_[0].values;
    const auto found = std::ranges::find_if(point, [](int64_t value) { return value < 0; });
    return found == point.end() ? 0U : static_cast<uint32_t>(found - point.begin());
  };
  if (isEmpty() || firstNegative(*this) == 0)
    return !isEmpty();
  budget.tick(weight());
  AffineSpace space = *this;
  // The pivots are 0 at the point, and can only rise. One of them must raise a negative coordinate.
  while (const uint32_t column = firstNegative(space)) {
    size_t best = 0;
    for (size_t index = 1; index < rows_.size(); ++index)
      if (const Row& row = space.rows_[index];
          row.values[column] > 0 && (best == 0 || row.pivot < space.rows_[best].pivot))
        best = index;
    if (best == 0)
      return false;
    space.pivotOn(best, column, budget);
  }
  return true;
}

} // namespace icm

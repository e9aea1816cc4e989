#include "methods/insertion/magnitude.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace icm {
namespace {

constexpr absl::uint128 LargestExact = absl::MakeUint128(uint64_t{1} << 62, 0);
/// A top is below 2 to this power and, if it has twos under it, no less than this.
constexpr double TopBits = 512;
constexpr double LargestTopShown = 1e6;
constexpr uint64_t MostTwosShown = 6;

/// More than makes up for the rounding of one operation on doubles.
double up(double number) {
  return number * (1 + 1e-14);
}

} // namespace

Magnitude::Tower Magnitude::Tower::log() const {
  return height > 0 ? Tower{height - 1, top} : Tower{0, up(std::log2(top))};
}

Magnitude::Tower Magnitude::Tower::exp() const {
  return height == 0 && top < TopBits ? Tower{0, up(std::exp2(top))} : Tower{height + 1, top};
}

Magnitude::Tower Magnitude::Tower::plus(const Tower& other) const {
  const auto [small, large] = std::minmax(*this, other);
  Tower sum{large.height, up(large.top)}; // From two twos up, this more than doubles the number.
  if (large.height == 0)
    sum.top = up(large.top + small.top);
  else if (large.height == 1)
    sum.top = up(large.top + std::log2(1 + std::exp2(small.log().top - large.top)));
  return sum.top < std::exp2(TopBits) ? sum : Tower{sum.height + 1, up(std::log2(sum.top))};
}

Magnitude::Tower Magnitude::Tower::times(const Tower& other) const {
  return log().plus(other.log()).exp();
}

Magnitude::Magnitude(absl::uint128 exact)
    : exact_(exact), tower_{0, up(static_cast<double>(exact))} {}

Magnitude Magnitude::operator+(const Magnitude& other) const {
  if (exact_ && other.exact_ && *exact_ + *other.exact_ <= LargestExact)
    return Magnitude(*exact_ + *other.exact_);
  return Magnitude(tower_.plus(other.tower_));
}

Magnitude Magnitude::operator*(const Magnitude& other) const {
  if (exact_ && other.exact_ && *exact_ <= LargestExact / *other.exact_)
    return Magnitude(*exact_ * *other.exact_);
  return Magnitude(tower_.times(other.tower_));
}

Magnitude Magnitude::power(uint64_t base, const Magnitude& exponent) {
  Magnitude result = 1;
  if (base == 1)
    return result;
  if (!exponent.exact_ || *exponent.exact_ > static_cast<uint64_t>(TopBits))
    return Magnitude(exponent.tower_.times(Magnitude(base).tower_.log()).exp());
  for (absl::uint128 done = 0; done < *exponent.exact_; ++done)
    result = result * base;
  return result;
}

std::string Magnitude::spell() const {
  std::string text;
  if (exact_) {
    absl::uint128 rest = *exact_;
    for (; rest >= 1000; rest /= 1000)
      text.insert(0, fmt::format(",{:03}", absl::Uint128Low64(rest % 1000)));
    return std::to_string(absl::Uint128Low64(rest)) + text;
  }
  Tower shown = tower_;
  while (shown.top >= LargestTopShown)
    shown = {shown.height + 1, up(std::log2(shown.top))};
  for (uint64_t two = 0; two < shown.height && two < MostTwosShown; ++two)
    text += "2^";
  if (shown.height > MostTwosShown)
    text = fmt::format("(2^)^{} ", shown.height);
  return fmt::format("{}{:.2f}", text, std::ceil(shown.top * 100) / 100);
}

} // namespace icm

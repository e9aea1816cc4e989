#include "import/scm_numbers.h"

#include <fmt/core.h>

#include <bit>
#include <charconv>
#include <cmath>
#include <limits>
#include <utility>

namespace icm::scm {
namespace {

/// Holds any sum of two products of 64-bit numbers.
__extension__ using Wide = __int128;

Wide magnitudeOf(Wide number) {
  return number < 0 ? -number : number;
}

Rational quotient(Wide numerator, Wide denominator) {
  Wide common = magnitudeOf(denominator);
  for (Wide rest = magnitudeOf(numerator) % common; rest != 0; std::swap(common, rest))
    common %= rest;
  if (denominator < 0)
    common = -common;
  numerator /= common;
  denominator /= common;
  if (numerator != static_cast<int64_t>(numerator) ||
      denominator != static_cast<int64_t>(denominator))
    throw Outgrown();
  return {static_cast<int64_t>(numerator), static_cast<int64_t>(denominator)};
}

/// `number` times `base` to the power `exponent`.
Rational scaled(Rational number, int base, int64_t exponent) {
  for (; exponent > 0 && !number.isZero(); --exponent)
    number = quotient(Wide{number.numerator} * base, number.denominator);
  for (; exponent < 0 && !number.isZero(); ++exponent)
    number = quotient(number.numerator, Wide{number.denominator} * base);
  return number;
}

Rational roundedToWhole(Rational number, std::string_view direction) {
  if (number.isWhole())
    return number;
  const int64_t truncated = number.numerator / number.denominator;
  const int64_t below = number.numerator < 0 ? truncated - 1 : truncated;
  const Wide twicePast = 2 * (number.numerator - (Wide{below} * number.denominator));
  if (direction == ",0")
    return {truncated};
  if (direction == ",-oo" || direction == ",+oo")
    return {direction == ",-oo" ? below : below + 1};
  if (direction == ",n" && twicePast != number.denominator)
    return {twicePast < number.denominator ? below : below + 1};
  throw NoExactResult(fmt::format("it may be {} or {}; say how it rounds, with '_i,0', '_i,-oo' "
                                  "or '_i,+oo'",
                                  below, below + 1));
}

/// `type` is `f`, `d`, `l` or `q`. No Rational is beyond the range of their exponents.
bool isFloatingPoint(Rational number, char type) {
  const auto digits = static_cast<uint64_t>(magnitudeOf(number.numerator));
  const int bits = 64 - std::countl_zero(digits) - std::countr_zero(digits);
  return std::has_single_bit(static_cast<uint64_t>(number.denominator)) &&
         (type != 'f' || bits <= std::numeric_limits<float>::digits) &&
         (type != 'd' || bits <= std::numeric_limits<double>::digits);
}

Rational rounded(Rational number, std::string_view suffix) {
  if (suffix.starts_with("_i"))
    return roundedToWhole(number, suffix.substr(2));
  if (!suffix.empty() && !isFloatingPoint(number, suffix[1]))
    throw NoExactResult("icm does not round to floating point; leave the suffix out");
  return number;
}

/// Rounded down.
int64_t wholeRoot(int64_t number) {
  auto root = static_cast<int64_t>(std::sqrt(static_cast<double>(number))) + 1;
  while (Wide{root} * root > number)
    --root;
  return root;
}

Rational squareRoot(Rational number, std::string_view suffix) {
  if (number.numerator < 0)
    throw NoExactResult("a negative number has no root");
  const int64_t top = wholeRoot(number.numerator);
  const int64_t bottom = wholeRoot(number.denominator);
  if (top * top == number.numerator && bottom * bottom == number.denominator)
    return rounded({top, bottom}, suffix);
  if (!suffix.starts_with("_i"))
    throw NoExactResult("it is irrational; round it, as with 'sqrt_i,0'");
  // Any number between the same two halves rounds as the root does.
  const int64_t below = wholeRoot(number.numerator / number.denominator);
  const Wide twiceMiddle = (2 * below) + 1;
  const bool isLow = Wide{number.numerator} * 4 < twiceMiddle * twiceMiddle * number.denominator;
  return rounded({(4 * below) + (isLow ? 1 : 3), 4}, suffix);
}

Rational remainderOf(Rational a, Rational b) {
  if (a.isWhole() && b.isWhole()) {
    const Wide rest = Wide{a.numerator} % b.numerator;
    if (rest == 0 || (a.numerator > 0 && b.numerator > 0))
      return {static_cast<int64_t>(rest)};
  }
  throw NoExactResult("the format does not define '%' on fractions or negative numbers");
}

/// For `%` and the sign, which take a suffix although the format gives it no meaning there.
Rational unrounded(Rational number, std::string_view suffix) {
  if (rounded(number, suffix) != number)
    throw NoExactResult("the format does not say if this operator rounds; use 'cast'");
  return number;
}

} // namespace

bool Rational::isDouble() const {
  return isFloatingPoint(*this, 'd');
}

std::string Rational::spell() const {
  return isWhole() ? std::to_string(numerator) : fmt::format("{}/{}", numerator, denominator);
}

std::strong_ordering Rational::operator<=>(const Rational& other) const {
  return Wide{numerator} * other.denominator <=> Wide{other.numerator} * denominator;
}

std::optional<Rational> parseDecimal(std::string_view text) {
  const auto parse = [](std::string_view digits, auto& number) {
    return std::from_chars(digits.data(), digits.data() + digits.size(), number).ec == std::errc();
  };
  std::string digits(text.substr(0, text.find_first_of("eE")));
  int32_t written = 0;
  if (const size_t at = digits.size() + 1;
      at < text.size() && !parse(text.substr(text[at] == '+' ? at + 1 : at), written))
    return std::nullopt;
  int64_t exponent = written;
  if (const size_t point = digits.find('.'); point != std::string::npos)
    exponent -= std::ssize(digits.erase(point, 1)) - static_cast<int64_t>(point);
  for (; digits.size() > 1 && digits.back() == '0'; ++exponent)
    digits.pop_back();
  Rational number;
  if (!parse(digits, number.numerator))
    return std::nullopt;
  try {
    return scaled(number, 10, exponent);
  } catch (const Outgrown&) {
    return std::nullopt;
  }
}

Rational parseAsDouble(std::string_view text) {
  constexpr int Bits = std::numeric_limits<double>::digits;
  double number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  int exponent = 0;
  const auto digits = static_cast<int64_t>(std::ldexp(std::frexp(number, &exponent), Bits));
  return scaled({digits}, 2, exponent - Bits);
}

Rational calculate(std::string_view op, std::string_view suffix, Rational a, Rational b) {
  if ((op == "/" || op == "%") && b.isZero())
    throw NoExactResult("it divides by zero");
  if (op == "%")
    return unrounded(remainderOf(a, b), suffix);
  const Wide left = Wide{a.numerator} * b.denominator;
  const Wide right = Wide{b.numerator} * a.denominator;
  if (op == "/")
    return rounded(quotient(left, right), suffix);
  const Wide sum = op == "+" ? left + right : left - right;
  return rounded(quotient(op == "*" ? Wide{a.numerator} * b.numerator : sum,
                          Wide{a.denominator} * b.denominator),
                 suffix);
}

Rational calculate(std::string_view op, std::string_view suffix, Rational a) {
  if (op == "-")
    return unrounded(quotient(-Wide{a.numerator}, a.denominator), suffix);
  return op == "sqrt" ? squareRoot(a, suffix) : rounded(a, suffix);
}

} // namespace icm::scm

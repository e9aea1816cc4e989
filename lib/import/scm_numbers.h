// The arithmetic of .scm files: exact fractions, and the suffixes that round them.
//
//   7 / 2  is 7/2        7 /_i,0 2  is 3        7 /_i 2  may be 3 or 4, and is refused
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace icm::scm {

/// In lowest terms, so equal numbers have equal bytes.
struct Rational {
  int64_t numerator = 0;
  int64_t denominator = 1; ///< Positive.

  [[nodiscard]] bool isZero() const { return numerator == 0; }
  [[nodiscard]] bool isWhole() const { return denominator == 1; }
  [[nodiscard]] bool isDouble() const;
  /// `3`, or `-7/2`.
  [[nodiscard]] std::string spell() const;

  bool operator==(const Rational&) const = default;
  std::strong_ordering operator<=>(const Rational& other) const;
};

/// An operation has no one exact result. `what()` says why.
class NoExactResult : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A numerator or a denominator needs more than 64 bits.
class Outgrown : public std::exception {};

/// `12`, `.5` or `1.0e-3`. Nothing if it needs more than 64 bits.
std::optional<Rational> parseDecimal(std::string_view text);

/// The `double` that McScM makes of the same text. Throws Outgrown.
Rational parseAsDouble(std::string_view text);

/// `op` is one of `+ - * / %`. `suffix` is empty, or such as `_i,0`.
Rational calculate(std::string_view op, std::string_view suffix, Rational a, Rational b);

/// `op` is `-`, `cast` or `sqrt`.
Rational calculate(std::string_view op, std::string_view suffix, Rational a);

} // namespace icm::scm

// Exact integers of any size, such as (2^2^65536 - 1)/3.
//
// One of up to a million bits is *plain*, and GMP holds it. A larger power stays a symbol, and a
// number is then (c + f1·P1 + f2·P2 + ...)/q, with plain c, f and q. Not all questions about such a
// sum have an answer that can be computed. Those throw Incalculable; none is ever guessed.
#pragma once

#include <gmpxx.h>

#include <compare>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace icm {

class Incalculable : public std::runtime_error {
public:
  Incalculable() : std::runtime_error("its numbers are too large to calculate with") {}
};

class Number {
public:
  Number() = default;
  Number(int64_t value) : constant_(value) {}
  explicit Number(mpz_class value) : constant_(std::move(value)) {}
  /// `base` is at least 2, and `exponent` is not negative.
  static Number power(uint32_t base, const Number& exponent);

  [[nodiscard]] bool isPlain() const { return terms_.empty(); }
  [[nodiscard]] const mpz_class& plain() const;
  /// In machine words, as a measure of the work that it takes.
  [[nodiscard]] size_t size() const {
    return mpz_size(constant_.get_mpz_t()) + (16 * terms_.size());
  }
  [[nodiscard]] int sign() const;
  [[nodiscard]] bool isZero() const { return sign() == 0; }

  Number& operator+=(const Number& other);
  Number& operator-=(const Number& other);
  friend Number operator+(Number left, const Number& right) { return left += right; }
  friend Number operator-(Number left, const Number& right) { return left -= right; }
  friend Number operator*(const Number& left, const Number& right);
  /// `divisor` is positive, and divides it.
  [[nodiscard]] Number dividedBy(const mpz_class& divisor) const;
  /// From 0 to below `modulus`, which is positive.
  [[nodiscard]] Number modulo(const Number& modulus) const;

  /// Whether they are written alike. Plain numbers are, if they are equal.
  [[nodiscard]] bool isSameAs(const Number& other) const;
  [[nodiscard]] size_t hash() const;
  friend std::strong_ordering operator<=>(const Number& left, const Number& right);
  friend bool operator==(const Number& left, const Number& right) { return (left <=> right) == 0; }

private:
  friend class NumberSpeller;
  struct Power;
  struct Term {
    std::shared_ptr<const Power> power;
    mpz_class factor;
  };

  void addMultiple(const Number& other, int64_t factor);
  void scale(const mpz_class& factor);
  void cancel();
  [[nodiscard]] const Power* asPower() const;
  [[nodiscard]] mpz_class remainder(const mpz_class& modulus) const;
  [[nodiscard]] Number moduloPower(const Number& modulus) const;

  std::vector<Term> terms_; ///< By the hash of the power. No factor is zero.
  mpz_class constant_;
  int64_t denominator_ = 1;
};

/// A power that is too large to be plain.
struct Number::Power {
  uint32_t base;
  Number exponent;
  size_t hash;

  [[nodiscard]] bool isSameAs(const Power& other) const;
  /// Whether it is at least 2^bits.
  [[nodiscard]] bool exceeds(size_t bits) const;
  /// 1 if it is at least 2^bits times `other`, and -1 if `other` is that much larger.
  [[nodiscard]] int dominance(const Power& other, size_t bits) const;
  [[nodiscard]] mpz_class remainder(const mpz_class& modulus) const;
};

/// `65536`, `2^65536 - 1` or `(2^2^65536 - 1)/3`. A plain number is told in terms of `unit` if that
/// is shorter. One with no short form starts with `about`. A tall tower is `tower(2, 20, 65536)`:
/// 20 twos, and 65536 on top.
std::string spell(const Number& number, const Number& unit = {});

} // namespace icm

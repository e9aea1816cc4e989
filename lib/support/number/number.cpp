#include "support/number/number.h"

#include <absl/hash/hash.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <string_view>

namespace icm {
namespace {

constexpr double MostPlainBits = 1 << 20;
/// A modular power of a larger number would take seconds.
constexpr size_t MostBitsOfPowerModulus = 1 << 12;
constexpr unsigned long LargestTrialDivisor = 1 << 20;

size_t bitsOf(const mpz_class& number) {
  return mpz_sizeinbase(number.get_mpz_t(), 2);
}

mpz_class floorRemainder(const mpz_class& number, const mpz_class& modulus) {
  mpz_class rest;
  mpz_mod(rest.get_mpz_t(), number.get_mpz_t(), modulus.get_mpz_t());
  return rest;
}

int64_t checkedProduct(int64_t left, const mpz_class& right) {
  const mpz_class product = left * right;
  if (!product.fits_slong_p())
    throw Incalculable();
  return product.get_si();
}

/// Euler's function. GMP's test for primes is exact below 2^64.
mpz_class totient(mpz_class number) {
  mpz_class result = 1;
  for (unsigned long divisor = 2; number > 1; ++divisor) {
    if ((std::has_single_bit(divisor) && number.fits_ulong_p() &&
         mpz_probab_prime_p(number.get_mpz_t(), 25) != 0))
      return result * (number - 1);
    if (divisor > LargestTrialDivisor)
      throw Incalculable();
    for (unsigned long factor = divisor - 1; mpz_divisible_ui_p(number.get_mpz_t(), divisor) != 0;
         factor = divisor) {
      number /= divisor;
      result *= factor;
    }
  }
  return result;
}

} // namespace

bool Number::Power::isSameAs(const Power& other) const {
  return this == &other ||
         (hash == other.hash && base == other.base && exponent.isSameAs(other.exponent));
}

bool Number::Power::exceeds(size_t bits) const {
  return !exponent.isPlain() || exponent.constant_ * (std::bit_width(base) - 1) >= bits;
}

int Number::Power::dominance(const Power& other, size_t bits) const {
  // Towers are compared floor by floor. 2^64 times the exponent outweighs any base and any `bits`.
  const Power* own = exponent.asPower();
  const Power* others = other.exponent.asPower();
  if (own != nullptr && others != nullptr && !own->isSameAs(*others))
    return own->dominance(*others, 64);
  const auto outweighs = [&](const Power& large, const Power& small) {
    const bool isAlike = large.base == small.base;
    const int64_t least = isAlike ? 1 : std::bit_width(large.base) - 1;
    const int64_t most = isAlike ? 1 : std::bit_width(small.base - 1);
    return large.exponent * least >= (small.exponent * most) + static_cast<int64_t>(bits);
  };
  if (outweighs(*this, other))
    return 1;
  if (outweighs(other, *this))
    return -1;
  throw Incalculable();
}

mpz_class Number::Power::remainder(const mpz_class& modulus) const {
  // The part of the modulus that is made of the primes of the base divides the power.
  mpz_class coprime = modulus;
  for (mpz_class common; (common = gcd(coprime, base)) > 1;)
    mpz_remove(coprime.get_mpz_t(), coprime.get_mpz_t(), common.get_mpz_t());
  const mpz_class shared = modulus / coprime;
  if (exponent < static_cast<int64_t>(bitsOf(shared)) || bitsOf(coprime) > MostBitsOfPowerModulus)
    throw Incalculable();
  if (coprime == 1)
    return 0;
  const mpz_class times =
      exponent.isPlain() ? exponent.constant_ : exponent.remainder(totient(coprime));
  mpz_class rest = base;
  mpz_class inverse;
  mpz_powm(rest.get_mpz_t(), rest.get_mpz_t(), times.get_mpz_t(), coprime.get_mpz_t());
  mpz_invert(inverse.get_mpz_t(), shared.get_mpz_t(), coprime.get_mpz_t());
  return shared * (rest * inverse % coprime);
}

Number Number::power(uint32_t base, const Number& exponent) {
  Number result;
  if (exponent.isPlain() && exponent.constant_ <= MostPlainBits / std::log2(base))
    mpz_ui_pow_ui(result.constant_.get_mpz_t(), base, exponent.constant_.get_ui());
  else
    result.terms_.push_back(
        {std::make_shared<Power>(Power{base, exponent, absl::HashOf(base, exponent.hash())}), 1});
  return result;
}

const mpz_class& Number::plain() const {
  if (!isPlain())
    throw Incalculable();
  return constant_;
}

const Number::Power* Number::asPower() const {
  return terms_.size() == 1 && terms_[0].factor == 1 && constant_ == 0 && denominator_ == 1
             ? terms_[0].power.get()
             : nullptr;
}

int Number::sign() const {
  if (isPlain())
    return sgn(constant_);
  size_t margin = std::bit_width(terms_.size()) + 1;
  for (const Term& term : terms_)
    margin += bitsOf(term.factor);
  const Term* leading = terms_.data();
  for (const Term& term : terms_)
    if (&term != leading && term.power->dominance(*leading->power, margin) > 0)
      leading = &term;
  // The 128 bits more make a sum that is not plain larger than any size or denominator.
  if (!leading->power->exceeds(bitsOf(constant_) + margin + 128))
    throw Incalculable();
  return sgn(leading->factor);
}

std::strong_ordering operator<=>(const Number& left, const Number& right) {
  return (left.isPlain() && right.isPlain() ? cmp(left.constant_, right.constant_)
                                            : (left - right).sign()) <=> 0;
}

void Number::scale(const mpz_class& factor) {
  constant_ *= factor;
  for (Term& term : terms_)
    term.factor *= factor;
}

void Number::cancel() {
  std::erase_if(terms_, [](const Term& term) { return term.factor == 0; });
  unsigned long common = mpz_gcd_ui(nullptr, constant_.get_mpz_t(), denominator_);
  for (const Term& term : terms_)
    common = mpz_gcd_ui(nullptr, term.factor.get_mpz_t(), common);
  denominator_ /= static_cast<int64_t>(common);
  constant_ /= common;
  for (Term& term : terms_)
    term.factor /= common;
}

void Number::addMultiple(const Number& other, int64_t factor) {
  Number added = other;
  const int64_t common = std::gcd(denominator_, other.denominator_);
  added.scale(factor * (denominator_ / common));
  scale(other.denominator_ / common);
  denominator_ = checkedProduct(denominator_, other.denominator_ / common);
  constant_ += added.constant_;
  for (Term& term : added.terms_) {
    const auto same = std::ranges::find_if(
        terms_, [&](const Term& own) { return own.power->isSameAs(*term.power); });
    if (same != terms_.end())
      same->factor += term.factor;
    else
      terms_.push_back(std::move(term));
  }
  std::ranges::sort(terms_, {}, [](const Term& term) { return term.power->hash; });
  cancel();
}

Number& Number::operator+=(const Number& other) {
  if (other.isPlain())
    mpz_addmul_ui(constant_.get_mpz_t(), other.constant_.get_mpz_t(), denominator_);
  else
    addMultiple(other, 1);
  return *this;
}

Number& Number::operator-=(const Number& other) {
  if (other.isPlain())
    mpz_submul_ui(constant_.get_mpz_t(), other.constant_.get_mpz_t(), denominator_);
  else
    addMultiple(other, -1);
  return *this;
}

Number operator*(const Number& left, const Number& right) {
  if (left.isPlain() && !right.isPlain())
    return right * left;
  Number product = left;
  if (right.isPlain()) {
    product.scale(right.constant_);
    if (!product.isPlain())
      product.cancel();
    return product;
  }
  if (left.terms_.size() > 1 || right.terms_.size() > 1 || left.constant_ != 0 ||
      right.constant_ != 0 || left.terms_[0].power->base != right.terms_[0].power->base)
    throw Incalculable();
  const Number::Power& first = *left.terms_[0].power;
  product = Number::power(first.base, first.exponent + right.terms_[0].power->exponent);
  product.scale(left.terms_[0].factor * right.terms_[0].factor);
  return product.dividedBy(mpz_class(left.denominator_) * right.denominator_);
}

Number Number::dividedBy(const mpz_class& divisor) const {
  if (isPlain())
    return Number(constant_ / divisor);
  Number quotient = *this;
  quotient.denominator_ = checkedProduct(denominator_, divisor);
  quotient.cancel();
  return quotient;
}

mpz_class Number::remainder(const mpz_class& modulus) const {
  const mpz_class wider = modulus * denominator_;
  mpz_class sum = constant_;
  for (const Term& term : terms_)
    sum += term.factor * term.power->remainder(wider);
  return floorRemainder(sum, wider) / denominator_;
}

Number Number::modulo(const Number& modulus) const {
  if (isPlain() && modulus.isPlain() && constant_ >= 0 && constant_ < modulus.constant_)
    return *this;
  return modulus.isPlain() ? Number(remainder(modulus.constant_)) : moduloPower(modulus);
}

Number Number::moduloPower(const Number& modulus) const {
  if (modulus.terms_.size() > 1 || modulus.constant_ != 0 || modulus.denominator_ != 1)
    throw Incalculable();
  const auto& [unit, count] = modulus.terms_[0];
  // A higher power of the base is k times the unit, and only k modulo `period` matters.
  const mpz_class period = count * denominator_;
  Number rest = *this;
  mpz_class units = 0;
  std::erase_if(rest.terms_, [&](const Term& term) {
    const Power& power = *term.power;
    if (power.base != unit->base || power.exponent < unit->exponent)
      return false;
    units +=
        term.factor * Number::power(power.base, power.exponent - unit->exponent).remainder(period);
    return true;
  });
  rest.terms_.push_back({unit, floorRemainder(units, period)});
  std::ranges::sort(rest.terms_, {}, [](const Term& term) { return term.power->hash; });
  rest.cancel();
  if (rest.sign() < 0)
    rest += modulus;
  if (rest.sign() < 0 || rest >= modulus)
    throw Incalculable();
  return rest;
}

bool Number::isSameAs(const Number& other) const {
  return constant_ == other.constant_ && denominator_ == other.denominator_ &&
         std::ranges::equal(terms_, other.terms_, [](const Term& own, const Term& others) {
           return own.factor == others.factor && own.power->isSameAs(*others.power);
         });
}

size_t Number::hash() const {
  const auto bytesOf = [](const mpz_class& number) {
    return std::string_view(reinterpret_cast<const char*>(mpz_limbs_read(number.get_mpz_t())),
                            mpz_size(number.get_mpz_t()) * sizeof(mp_limb_t));
  };
  size_t hash = absl::HashOf(bytesOf(constant_), denominator_);
  for (const Term& term : terms_)
    hash = absl::HashOf(hash, term.power->hash, bytesOf(term.factor));
  return hash;
}

} // namespace icm

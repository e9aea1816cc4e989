#include "support/number/number.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

namespace icm {
namespace {

constexpr size_t DigitsOfShortNumber = 20;
constexpr size_t MostDigitsShown = 60;
constexpr unsigned long LargestSmallPart = 1000;
constexpr size_t MostFloorsShown = 4;

size_t digitsOf(const mpz_class& number) {
  return mpz_sizeinbase(number.get_mpz_t(), 10);
}

/// `3*x` for a factor of 3.
std::string multiple(const mpz_class& factor, const std::string& unit) {
  return factor == 1 ? unit : fmt::format("{}*{}", spell(Number(factor)), unit);
}

std::string fraction(std::string sum, bool isSum, const mpz_class& rest, int64_t denominator) {
  if (rest != 0)
    sum += (rest > 0 ? " + " : " - ") + spell(Number(abs(rest)));
  if (denominator == 1)
    return sum;
  return isSum || rest != 0 ? fmt::format("({})/{}", sum, denominator)
                            : fmt::format("{}/{}", sum, denominator);
}

std::optional<std::string> asPowerOfSmallBase(const mpz_class& number) {
  for (mpz_class base = 2, factor; base <= LargestSmallPart; ++base)
    if (const size_t exponent =
            mpz_remove(factor.get_mpz_t(), number.get_mpz_t(), base.get_mpz_t());
        factor <= LargestSmallPart)
      return multiple(factor, fmt::format("{}^{}", base.get_ui(), exponent));
  return std::nullopt;
}

std::optional<std::string> inUnits(const mpz_class& number, const mpz_class& unit) {
  const double ratio = std::ldexp(mpz_class((number << 64) / unit).get_d(), -64);
  for (unsigned long parts = 1; parts <= LargestSmallPart && ratio < 1e6; ++parts) {
    const double nearest = std::round(ratio * static_cast<double>(parts));
    if (nearest < 1 || std::abs((ratio * static_cast<double>(parts)) - nearest) > 1e-6)
      continue;
    const mpz_class factor = nearest;
    if (const mpz_class rest = (number * parts) - (factor * unit); rest.fits_sint_p())
      return fraction(multiple(factor, spell(Number(unit))), false, rest, parts);
  }
  return std::nullopt;
}

std::string spellPlain(const mpz_class& number, const Number& unit) {
  if (digitsOf(number) <= DigitsOfShortNumber)
    return number.get_str();
  std::optional<std::string> text = asPowerOfSmallBase(abs(number));
  if (!text && unit.isPlain() && digitsOf(unit.plain()) > DigitsOfShortNumber &&
      digitsOf(number) < digitsOf(unit.plain()) + DigitsOfShortNumber)
    text = inUnits(number, unit.plain());
  if (text && number > 0)
    return *text;
  if (digitsOf(number) <= MostDigitsShown)
    return number.get_str();
  long bits = 0;
  const double mantissa = mpz_get_d_2exp(&bits, number.get_mpz_t());
  const double digits =
      std::log10(std::abs(mantissa)) + (static_cast<double>(bits) * std::log10(2));
  return fmt::format("about {:.2f}e{}",
                     std::copysign(std::pow(10, digits - std::floor(digits)), mantissa),
                     std::floor(digits));
}

} // namespace

class NumberSpeller {
public:
  static std::string spellSum(const Number& number) {
    std::vector<std::pair<bool, std::string>> terms;
    terms.reserve(number.terms_.size());
    for (const auto& [power, factor] : number.terms_)
      terms.emplace_back(factor < 0, multiple(abs(factor), spellPower(*power)));
    std::ranges::sort(terms); // Hashes differ from run to run.
    std::string sum = terms[0].first ? "-" : "";
    for (const auto& [isNegative, text] : terms) {
      if (&text != &terms[0].second)
        sum += isNegative ? " - " : " + ";
      sum += text;
    }
    return fraction(sum, terms.size() > 1, number.constant_, number.denominator_);
  }

private:
  static std::string spellPower(const Number::Power& power) {
    size_t floors = 1;
    const Number* top = &power.exponent;
    for (const Number::Power* next = nullptr;
         (next = top->asPower()) != nullptr && next->base == power.base; ++floors)
      top = &next->exponent;
    std::string exponent = spell(*top);
    const std::string floor = fmt::format("{}^", power.base);
    const bool isBare = exponent.find_first_of(" */") == std::string::npos;
    if (isBare && top->isPlain() && exponent.starts_with(floor)) {
      exponent.erase(0, floor.size());
      ++floors;
    }
    if (floors > MostFloorsShown)
      return fmt::format("tower({}, {}, {})", power.base, floors, exponent);
    std::string text;
    for (size_t count = 0; count < floors; ++count)
      text += floor;
    return text + (isBare ? exponent : "(" + exponent + ")");
  }
};

std::string spell(const Number& number, const Number& unit) {
  return number.isPlain() ? spellPlain(number.plain(), unit) : NumberSpeller::spellSum(number);
}

} // namespace icm

// Powers that stay symbols, against GMP on powers that are just too large to be plain.
#include "methods/induction/acceleration.h"
#include "support/number/number.h"

#include <gtest/gtest.h>

#include <random>

namespace icm {
namespace {

/// A number, and what it is.
struct Twin {
  Number symbolic;
  mpz_class value;
};

Twin powerTwin(uint32_t base, unsigned long exponent) {
  Twin twin{Number::power(base, static_cast<int64_t>(exponent))};
  mpz_ui_pow_ui(twin.value.get_mpz_t(), base, exponent);
  EXPECT_FALSE(twin.symbolic.isPlain());
  return twin;
}

void expectSame(const Number& symbolic, const mpz_class& value) {
  EXPECT_EQ(symbolic.sign(), sgn(value));
  for (const int64_t modulus : {int64_t{1'000'000'007}, int64_t{3} << 40, int64_t{998'244'353'000}})
    EXPECT_EQ(spell(symbolic.modulo(modulus)), spell(Number(value).modulo(modulus)));
}

Number tower(uint32_t base, int floors) {
  return floors == 0 ? Number(1) : Number::power(base, tower(base, floors - 1));
}

TEST(Number, SumsOfPowersAgreeWithGmp) {
  const std::vector<Twin> powers{powerTwin(2, 1'100'000), powerTwin(2, 1'100'003),
                                 powerTwin(2, 1'200'000), powerTwin(3, 700'001),
                                 powerTwin(10, 500'000)};
  std::mt19937 dice(1); // NOLINT(bugprone-random-generator-seed)
  const auto small = [&] { return static_cast<int64_t>(dice() % 9) - 4; };
  int answered = 0;
  for (int round = 0; round < 300; ++round) {
    const int64_t constant = small();
    Twin sum{constant, constant};
    for (int term = 0; term < 2; ++term) {
      const Twin& power = powers[dice() % powers.size()];
      const int64_t factor = small();
      sum = {sum.symbolic + (power.symbolic * factor), sum.value + (power.value * factor)};
    }
    const int64_t divisor = 5 + small();
    const Number rest = Number(sum.value).modulo(divisor);
    sum = {(sum.symbolic - rest).dividedBy(divisor), (sum.value - rest.plain()) / divisor};
    const Twin& unit = powers[dice() % powers.size()];
    const int64_t count = 5 + small();
    try {
      expectSame(sum.symbolic, sum.value);
      expectSame(sum.symbolic.modulo(unit.symbolic * count),
                 Number(sum.value).modulo(Number(unit.value * count)).plain());
      ++answered;
    } catch (const Incalculable&) { // NOLINT(bugprone-empty-catch): it may decline.
    }
  }
  EXPECT_GT(answered, 100);
}

TEST(Number, TowersHaveTheirKnownLastDigits) {
  EXPECT_TRUE(tower(3, 50).modulo(10'000'000'000) == 2'464'195'387);
  EXPECT_TRUE(tower(2, 50).modulo(10'000'000'000) == 3'432'948'736);
}

TEST(Number, TallTowersCompare) {
  EXPECT_TRUE(tower(2, 90) < tower(2, 91));
  EXPECT_TRUE(tower(10, 90) > tower(3, 90) * 1000);
  EXPECT_TRUE(tower(2, 90) - 1 < tower(2, 90));
  EXPECT_TRUE((tower(2, 91) + 5).modulo(tower(2, 90)) == 5);
  EXPECT_THROW(std::ignore = tower(3, 91).modulo(tower(2, 90)), Incalculable);
}

TEST(Number, IsSpeltExactlyOrSaysAbout) {
  const Number level5 = tower(2, 5);
  EXPECT_EQ(spell(tower(2, 4)), "65536");
  EXPECT_EQ(spell(level5), "2^65536");
  EXPECT_EQ(spell((level5 - 1).dividedBy(3), level5), "(2^65536 - 1)/3");
  EXPECT_EQ(spell((tower(2, 6) * 2) + 1), "2*2^2^65536 + 1");
  EXPECT_EQ(spell(tower(2, 20)), "tower(2, 16, 65536)");
  EXPECT_EQ(spell(Number::power(7, 100) + Number::power(5, 100)), "about 3.23e84");
}

TEST(Number, RoundsToZeroAgreeWithCounting) {
  for (int64_t modulus = 1; modulus <= 24; ++modulus)
    for (int64_t value = 0; value < modulus; ++value)
      for (int64_t step = -30; step <= 30; step += step == -1 ? 2 : 1) {
        int64_t rounds = 0;
        while (rounds <= modulus && (value + (rounds * step)) % modulus != 0)
          ++rounds;
        ASSERT_TRUE(roundsToZero(value, step, modulus).value_or(modulus + 1) == rounds)
            << value << " + " << step << "t mod " << modulus;
      }
}

TEST(Number, RoundsToZeroAgreeWithGmp) {
  const Twin modulus = powerTwin(10, 400'001);
  for (int64_t step = -12; step <= 12; step += step == -1 ? 2 : 1)
    for (const int64_t value : {1, 2, 6, 20}) {
      const std::optional<Number> rounds = roundsToZero(value, step, modulus.symbolic);
      const std::optional<Number> expected = roundsToZero(value, step, Number(modulus.value));
      ASSERT_EQ(rounds.has_value(), expected.has_value());
      if (rounds && expected)
        expectSame(*rounds, expected->plain());
    }
}

} // namespace
} // namespace icm

// Positive whole numbers of any size: exact while they fit 126 bits, and after that an upper bound
// in the form of a tower of twos with a real number on top.
#pragma once

#include <absl/numeric/int128.h>

#include <cstdint>
#include <optional>
#include <string>

namespace icm {

class Magnitude {
public:
  Magnitude(uint64_t number) : Magnitude(absl::uint128(number)) {}

  Magnitude operator+(const Magnitude& other) const;
  Magnitude operator*(const Magnitude& other) const;
  static Magnitude power(uint64_t base, const Magnitude& exponent);

  /// `1,234`, `2^2^25.31` or, with many twos, `(2^)^9 25.31`. The top is rounded up.
  [[nodiscard]] std::string spell() const;

private:
  /// `height` twos under `top`. With any twos, the number is too large for a lower tower.
  struct Tower {
    uint64_t height;
    double top;

    auto operator<=>(const Tower&) const = default;
    [[nodiscard]] Tower log() const;
    [[nodiscard]] Tower exp() const;
    [[nodiscard]] Tower plus(const Tower& other) const;
    [[nodiscard]] Tower times(const Tower& other) const;
  };

  explicit Magnitude(absl::uint128 exact);
  explicit Magnitude(Tower tower) : tower_(tower) {}

  std::optional<absl::uint128> exact_;
  Tower tower_;
};

} // namespace icm

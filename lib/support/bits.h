// Arithmetic on the words of packed configurations.
#pragma once

#include <algorithm>
#include <cstdint>

namespace icm {

constexpr unsigned WordBits = 64;

/// `count` may be 0 to 64.
constexpr uint64_t lowBits(unsigned count) {
  return count == WordBits ? ~uint64_t{0} : (uint64_t{1} << count) - 1;
}

constexpr uint64_t FirstScrambler = 0x9E3779B97F4A7C15;
constexpr uint64_t SecondScrambler = 0xD6E8FEB86659FD93;

/// A one-to-one hash. Its high bits are the best.
constexpr uint64_t scramble(uint64_t word) {
  word = (word ^ (word >> 32)) * FirstScrambler;
  return (word ^ (word >> 32)) * SecondScrambler;
}

/// Modulo 2^64. Newton's method doubles the number of right bits each time.
constexpr uint64_t inverseOf(uint64_t odd) {
  uint64_t inverse = odd;
  for (int round = 0; round < 5; ++round)
    inverse *= 2 - (odd * inverse);
  return inverse;
}

/// The high word of the product. For a hash and a count, that is an even choice below the count.
constexpr uint64_t highProduct(uint64_t a, uint64_t b) {
  return (static_cast<__uint128_t>(a) * b) >> WordBits;
}

// For a word or two, these beat a call of memcmp or memcpy.
inline bool isSameWords(const uint64_t* a, const uint64_t* b, size_t count) {
  uint64_t difference = a[0] ^ b[0];
  for (size_t index = 1; index < count; ++index)
    difference |= a[index] ^ b[index];
  return difference == 0;
}
inline void copyWords(const uint64_t* from, uint64_t* to, size_t count) {
  if (count > 4) {
    std::copy_n(from, count, to);
    return;
  }
  to[0] = from[0];
  to[count - 1] = from[count - 1];
  if (count > 2) {
    to[1] = from[1];
    to[2] = from[2];
  }
}

/// Some adjacent bits of one word in an array.
struct BitField {
  uint32_t word = 0;
  uint32_t shift = 0;
  uint64_t mask = 0; ///< After the shift.

  [[nodiscard]] uint64_t of(const uint64_t* words) const { return (words[word] >> shift) & mask; }
  void set(uint64_t* words, uint64_t value) const {
    words[word] = (words[word] & ~(mask << shift)) | (value << shift);
  }
};

/// Lays fields out one after another, so that none crosses the end of a word.
class BitLayout {
public:
  /// A field that is wider than `bitsPerWord` gets a word to itself.
  explicit BitLayout(unsigned bitsPerWord = WordBits) : bitsPerWord_(bitsPerWord) {}

  BitField add(unsigned bits) {
    if (used_ > 0 && bits > 0 && used_ + bits > bitsPerWord_) {
      ++word_;
      used_ = 0;
    }
    const BitField field{word_, used_ % WordBits, lowBits(bits)};
    used_ += bits;
    return field;
  }
  [[nodiscard]] uint32_t wordCount() const { return word_ + 1; }

private:
  unsigned bitsPerWord_;
  uint32_t word_ = 0;
  unsigned used_ = 0;
};

} // namespace icm

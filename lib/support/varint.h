// Numbers in as few bytes as they need, seven bits to a byte, for keys of stored states.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace icm {

inline void appendVarint(std::vector<uint8_t>& bytes, uint64_t number) {
  for (; number >= 0x80; number >>= 7)
    bytes.push_back(number | 0x80);
  bytes.push_back(number);
}

/// Removes one number from the front of `bytes`.
inline uint64_t takeVarint(std::span<const uint8_t>& bytes) {
  uint64_t number = 0;
  for (unsigned shift = 0;; shift += 7) {
    const uint8_t byte = bytes.front();
    bytes = bytes.subspan(1);
    number |= static_cast<uint64_t>(byte & 0x7F) << shift;
    if (byte < 0x80)
      return number;
  }
}

/// The count, and then each number.
inline void appendVarints(std::vector<uint8_t>& bytes, std::span<const uint32_t> numbers) {
  appendVarint(bytes, numbers.size());
  for (const uint32_t number : numbers)
    appendVarint(bytes, number);
}

inline void takeVarints(std::span<const uint8_t>& bytes, std::vector<uint32_t>& numbers) {
  numbers.resize(takeVarint(bytes));
  for (uint32_t& number : numbers)
    number = takeVarint(bytes);
}

} // namespace icm

// Changes whole words and lines. Changed bytes alone seldom get past a parser to what is behind it.
#include <absl/strings/ascii.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <random>
#include <string>
#include <vector>

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t maxSize);

namespace {

constexpr auto Numbers =
    std::to_array({"0", "1", "2", "3", "7", "255", "256", "65535", "65536", "2147483647",
                   "4294967295", "4294967296", "9223372036854775807", "18446744073709551615"});

bool isInWord(char c) {
  return absl::ascii_isalnum(c) || c == '_';
}

/// Lines, or else words and the single characters between them.
std::vector<std::string> split(const std::string& text, bool intoLines) {
  std::vector<std::string> pieces;
  for (size_t i = 0; i < text.size(); ++i) {
    if (i == 0 || (intoLines ? text[i - 1] == '\n' : !isInWord(text[i - 1]) || !isInWord(text[i])))
      pieces.emplace_back();
    pieces.back() += text[i];
  }
  return pieces;
}

std::string mutated(const std::string& text, std::mt19937& dice) {
  const bool byLines = dice() % 3 == 0;
  std::vector<std::string> pieces = split(text, byLines);
  const auto pick = [&]() -> std::string& {
    size_t index = dice() % pieces.size();
    while (!byLines && !isInWord(pieces[index][0]) && index + 1 < pieces.size())
      ++index;
    return pieces[index];
  };
  std::string& piece = pick();
  const std::string& other = pick();
  if (byLines)
    piece = dice() % 2 == 0 ? "" : other + piece;
  else
    piece =
        absl::ascii_isdigit(piece[0]) && dice() % 2 == 0 ? Numbers[dice() % Numbers.size()] : other;
  std::string whole;
  for (const std::string& one : pieces)
    whole += one;
  return whole;
}

} // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t maxSize,
                                          unsigned seed) {
  std::mt19937 dice(seed);
  if (size == 0 || dice() % 3 == 0)
    return LLVMFuzzerMutate(data, size, maxSize);
  const std::string text = mutated({data, data + size}, dice).substr(0, maxSize);
  std::ranges::copy(text, data);
  return text.size();
}

// Wording helpers for messages.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace icm {

inline bool isContinuationByte(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0) == 0x80;
}

size_t countCodePoints(std::string_view utf8);

/// `text` with control characters replaced, so that it cannot break a line or steer a terminal.
std::string printable(std::string_view text);

/// `text` trimmed, with every run of white space made one blank.
std::string collapseBlanks(std::string_view text);

/// `text`, or its first `bytes` and the rest of their last character, followed by `...`.
std::string shortened(std::string_view text, size_t bytes);

/// 1234567 as `1,234,567`.
std::string withCommas(uint64_t number);

/// `1 state`, `2 states`.
std::string counted(uint64_t number, std::string_view noun);

/// 1572864 as `1.5 MB`.
std::string describeBytes(uint64_t bytes);

/// Finds the known name that a misspelt one was most likely meant to be.
class Suggestion {
public:
  explicit Suggestion(std::string_view misspelt);
  void consider(std::string_view candidate);
  /// `; did you mean 'x'?`, or nothing when no candidate was close.
  [[nodiscard]] std::string hint() const;

private:
  std::string misspelt_;
  std::string best_;
  size_t distance_;
};

template <class Names>
std::string didYouMean(std::string_view misspelt, const Names& names) {
  Suggestion suggestion(misspelt);
  for (const auto& name : names)
    suggestion.consider(name);
  return suggestion.hint();
}

} // namespace icm

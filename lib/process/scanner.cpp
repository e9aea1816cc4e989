#include "process/scanner.h"

#include "process/spelling.h"
#include "support/diagnostics.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>
#include <charconv>

namespace icm {

Scanner::Scanner(const SourceFile& file, std::string_view line)
    : file_(file), rest_(line.substr(0, line.find_last_not_of(" \t") + 1)) {
  skip("");
}

std::string_view Scanner::identifier() const {
  return rest_.substr(0, identifierLength(rest_));
}

std::string_view Scanner::withSuffix(size_t length) const {
  return rest_.substr(0, length > 0 ? length + suffixLength(rest_.substr(length)) : 0);
}

std::string_view Scanner::symbol() const {
  if (!rest_.starts_with('$'))
    return withSuffix(identifierLength(rest_));
  const std::string_view temporary = rest_.substr(0, rest_.find_first_not_of("0123456789", 1));
  return temporary.substr(0, temporary.size() > 1 ? temporary.size() : 0);
}

std::string_view Scanner::path() const {
  return withSuffix(pathLength(rest_));
}

bool Scanner::isAtNumber() const {
  const size_t digit = rest_.starts_with('-') ? 1 : 0;
  return digit < rest_.size() && absl::ascii_isdigit(rest_[digit]);
}

std::string_view Scanner::skip(std::string_view token) {
  taken_ = here() + token.size();
  rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t", token.size()), rest_.size()));
  return token;
}

bool Scanner::take(std::string_view punctuation) {
  const bool isNext = rest_.starts_with(punctuation);
  if (isNext)
    skip(punctuation);
  return isNext;
}

bool Scanner::takeWord(std::string_view word) {
  return path() == word && take(word);
}

std::string_view Scanner::require(std::string_view token, std::string_view what) {
  if (token.empty())
    failExpecting(what);
  return skip(token);
}

void Scanner::expect(std::string_view punctuation) {
  if (!take(punctuation))
    failExpecting(fmt::format("'{}'", punctuation));
}

void Scanner::expectWord(std::string_view word) {
  if (!takeWord(word))
    failExpecting(fmt::format("'{}'", word));
}

void Scanner::expectEnd() const {
  if (!isAtEnd())
    throw InputError(spanOf(rest_), "unexpected text at the end of the line");
}

int64_t Scanner::number() {
  if (!isAtNumber())
    failExpecting("a number");
  int64_t value = 0;
  const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
  const std::string_view digits = skip(rest_.substr(0, end - rest_.data()));
  if (error != std::errc())
    throw InputError(spanOf(digits), "the number does not fit in 64 bits");
  return value;
}

std::string_view Scanner::quoted() {
  const size_t last = rest_.find('"', 1);
  if (!rest_.starts_with('"') || last == std::string_view::npos)
    failExpecting("a text between double quotes");
  return skip(rest_.substr(0, last + 1)).substr(1, last - 1);
}

void Scanner::failExpecting(std::string_view what) const {
  throw InputError(spanOf(path()), fmt::format("expected {}", what));
}

} // namespace icm

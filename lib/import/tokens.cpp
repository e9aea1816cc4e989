#include "import/tokens.h"

#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

namespace icm {
namespace {

constexpr auto Pairs = std::to_array<std::string_view>({"==", "!=", "<>", "<=", ">=", "&&", "||"});

bool isDigit(char c) {
  return c >= '0' && c <= '9';
}

bool isInWord(char c) {
  return isDigit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || c == '\'' ||
         static_cast<unsigned char>(c) >= 0x80;
}

} // namespace

Tokens::Tokens(const SourceFile& file, std::string_view lineComment, bool commentsNest)
    : file_(file), lineComment_(lineComment), commentsNest_(commentsNest),
      next_(scan(file.text.data())) {}

bool Tokens::startsSo(const SourceFile& file, std::string_view lineComment,
                      bool (*test)(const Tokens&)) {
  try {
    return test(Tokens(file, lineComment, true));
  } catch (const InputError&) {
    return test(Tokens(file, lineComment, false));
  }
}

size_t Tokens::lengthOfComment(std::string_view text) const {
  std::string_view inner;
  size_t depth = 1;
  for (size_t at = 2; at < text.size(); ++at) {
    const std::string_view pair = text.substr(at, 2);
    if (pair == "*/") {
      if (--depth == 0)
        return at + 2;
      ++at;
    } else if (pair == "/*" && commentsNest_) {
      inner = inner.empty() ? pair : inner;
      ++depth;
      ++at;
    }
  }
  std::vector<Note> notes;
  if (!inner.empty())
    notes.push_back({spanOf(inner), "comments nest, so this one needs a '*/' of its own"});
  throw InputError(spanOf(text.substr(0, 2)), "this comment is never closed", std::move(notes));
}

std::string_view Tokens::scan(const char* from) const {
  std::string_view rest = std::string_view(file_.text).substr(from - file_.text.data());
  for (;;) {
    rest.remove_prefix(std::min(rest.find_first_not_of(Blanks), rest.size()));
    if (rest.starts_with(lineComment_))
      rest.remove_prefix(std::min(rest.find('\n'), rest.size()));
    else if (rest.starts_with("/*"))
      rest.remove_prefix(lengthOfComment(rest));
    else
      break;
  }
  const size_t length = std::ranges::find_if_not(rest, isInWord) - rest.begin();
  const bool isPair = std::ranges::count(Pairs, rest.substr(0, 2)) > 0;
  return rest.substr(0, std::max<size_t>(length, isPair ? 2 : 1));
}

bool Tokens::atWord() const {
  return !atEnd() && isInWord(next_[0]);
}

bool Tokens::atNumber() const {
  return !atEnd() && std::ranges::all_of(next_, isDigit);
}

std::string_view Tokens::takeText(size_t length) {
  const std::string_view text = rest().substr(0, length);
  endOfTaken_ = text.data() + text.size();
  next_ = scan(endOfTaken_);
  return text;
}

bool Tokens::takeIf(std::string_view token) {
  const bool isThere = next_ == token;
  if (isThere)
    take();
  return isThere;
}

std::string_view Tokens::expect(std::string_view token) {
  if (next_ != token)
    failExpecting(fmt::format("'{}'", token));
  return take();
}

std::string_view Tokens::word(std::string_view what) {
  if (!atWord())
    failExpecting(what);
  return take();
}

int64_t Tokens::number(std::string_view what) {
  if (!atNumber())
    failExpecting(what);
  int64_t value = 0;
  if (std::from_chars(next_.data(), next_.data() + next_.size(), value).ec != std::errc())
    fail(next_, "this number is too large");
  take();
  return value;
}

void Tokens::fail(std::string_view token, const std::string& message) const {
  throw InputError(spanOf(token), message);
}

void Tokens::failExpecting(std::string_view what) const {
  fail(next_, atEnd() ? fmt::format("expected {}, but the file ends", what)
                      : fmt::format("expected {}, but found '{}'", what, next_));
}

void Tokens::failNesting() const {
  fail(next_, fmt::format("this nests more than {} deep", withCommas(MaxNesting)));
}

} // namespace icm

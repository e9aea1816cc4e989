// The words and symbols of the imported formats, in which line ends mean nothing.
#pragma once

#include "support/diagnostics.h"

namespace icm {

/// Every function that needs something throws InputError, with the place, if it is not there.
class Tokens {
public:
  static constexpr size_t MaxNesting = 1000;
  static constexpr std::string_view Blanks = " \t\n\f\v";

  /// Comments are `/* */`, which nest, and from `lineComment` to the end of the line.
  Tokens(const SourceFile& file, std::string_view lineComment) : Tokens(file, lineComment, true) {}

  /// Tests the first tokens of a file that may also be a source file, whose comments do not nest.
  static bool startsSo(const SourceFile& file, std::string_view lineComment,
                       bool (*test)(const Tokens&));

  /// A view into the file. It is empty at the end.
  [[nodiscard]] std::string_view peek() const { return next_; }
  [[nodiscard]] std::string_view peekSecond() const { return scan(next_.data() + next_.size()); }
  /// The file from the next token on.
  [[nodiscard]] std::string_view rest() const { return textFrom(next_); }
  [[nodiscard]] bool atEnd() const { return next_.empty(); }
  /// Letters, digits, `_` and `'`.
  [[nodiscard]] bool atWord() const;
  [[nodiscard]] bool atNumber() const;

  std::string_view take() { return takeText(next_.size()); }
  /// The first characters of rest(), as one token.
  std::string_view takeText(size_t length);
  bool takeIf(std::string_view token);
  std::string_view expect(std::string_view token);
  std::string_view word(std::string_view what);
  int64_t number(std::string_view what);
  /// The text from the token `first` to the last one taken.
  [[nodiscard]] std::string_view takenSince(std::string_view first) const {
    return textFrom(first).substr(0, endOfTaken_ - first.data());
  }

  [[nodiscard]] Span spanOf(std::string_view token) const { return file_.spanOf(token); }
  [[noreturn]] void fail(std::string_view token, const std::string& message) const;
  /// `expected WHAT, but found ...`, at the next token.
  [[noreturn]] void failExpecting(std::string_view what) const;

  /// Calls `read` one level deeper.
  template <class Read>
  auto nested(Read read) {
    if (++nesting_ > MaxNesting)
      failNesting();
    auto result = read();
    --nesting_;
    return result;
  }

private:
  Tokens(const SourceFile& file, std::string_view lineComment, bool commentsNest);
  [[nodiscard]] std::string_view textFrom(std::string_view token) const {
    return std::string_view(file_.text).substr(token.data() - file_.text.data());
  }
  [[nodiscard]] size_t lengthOfComment(std::string_view text) const;
  [[nodiscard]] std::string_view scan(const char* from) const;
  [[noreturn]] void failNesting() const;

  const SourceFile& file_;
  std::string_view lineComment_;
  bool commentsNest_;
  std::string_view next_;
  const char* endOfTaken_ = nullptr;
  size_t nesting_ = 0;
};

} // namespace icm

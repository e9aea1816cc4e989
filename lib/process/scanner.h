// Cuts one line of the text of processes into tokens. What a name is depends on where it stands
// (`a[0]` is a channel, or an element of a variable), so the reader asks for what it expects.
#pragma once

#include "support/source.h"

#include <string>

namespace icm {

class Scanner {
public:
  /// `line` is a view into `file`, without its comment.
  Scanner(const SourceFile& file, std::string_view line);

  [[nodiscard]] bool isAtEnd() const { return rest_.empty(); }
  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[nodiscard]] Location here() const { return file_.spanOf(rest_).begin; }
  /// From `begin` to the end of the last token that was taken.
  [[nodiscard]] Span since(Location begin) const { return {begin, taken_ - begin}; }
  [[nodiscard]] Span spanOf(std::string_view part) const { return file_.spanOf(part); }

  // These look ahead, and are empty if no such thing is next.
  [[nodiscard]] std::string_view identifier() const;
  /// An identifier with its suffix, or a temporary.
  [[nodiscard]] std::string_view symbol() const;
  /// A path with its suffix.
  [[nodiscard]] std::string_view path() const;
  [[nodiscard]] bool isAtNumber() const;

  /// Moves past `token`, which is next, and gives it back.
  std::string_view skip(std::string_view token);
  bool take(std::string_view punctuation);
  bool takeWord(std::string_view word);

  // These throw InputError.
  /// Takes `token`, the result of looking ahead for `what`.
  std::string_view require(std::string_view token, std::string_view what);
  void expect(std::string_view punctuation);
  void expectWord(std::string_view word);
  void expectEnd() const;
  int64_t number();
  /// What stands between double quotes.
  std::string_view quoted();
  /// Says that `what` should be next.
  [[noreturn]] void failExpecting(std::string_view what) const;

  /// Calls `readOne` for each item of a list with commas, and takes the `closer` after it.
  template <class Read>
  void list(std::string_view closer, Read readOne) {
    if (take(closer))
      return;
    do
      readOne();
    while (take(","));
    if (!take(closer))
      failExpecting("',' or '" + std::string(closer) + "'");
  }

private:
  [[nodiscard]] std::string_view withSuffix(size_t length) const;

  const SourceFile& file_;
  std::string_view rest_;
  Location taken_ = 0;
};

} // namespace icm

// Finds the lexeme at a place, and the block or the entry around it. An entry is a declaration, a
// statement, an arm or a case.
#pragma once

#include "syntax/lexeme.h"

#include <optional>

namespace icm::lsp {

class LexemeTable {
public:
  explicit LexemeTable(const std::vector<Lexeme>& lexemes);

  /// Without the comments.
  [[nodiscard]] const std::vector<Lexeme>& code() const { return code_; }
  [[nodiscard]] const std::vector<Lexeme>& comments() const { return comments_; }

  /// The index of the first lexeme of code that starts at `location` or later.
  [[nodiscard]] size_t indexFrom(Location location) const;
  /// The name that a cursor at `location` is in, or touches.
  [[nodiscard]] std::optional<size_t> nameAt(Location location) const;
  [[nodiscard]] bool isInComment(Location location) const;
  /// For the `c` of `a.b[i].c`, the index of `b`. There need be no `c` yet.
  [[nodiscard]] std::optional<size_t> receiverOf(size_t index) const;
  [[nodiscard]] bool followsDot(size_t index) const {
    return index > 0 && code_[index - 1].text == ".";
  }
  /// The first word after the last `;`, `{` or `}` before `index`.
  [[nodiscard]] std::string_view leadingWord(size_t index) const;

  // These take the start of a lexeme.

  /// The end of the first block that opens there or later.
  [[nodiscard]] Location endOfNextBlock(Location location) const;
  [[nodiscard]] Location endOfBlockAround(Location location) const;
  /// From the start of the entry up to its `;` or `{`.
  [[nodiscard]] Span headAround(Location location) const;
  /// The same, with that `;` or that block.
  [[nodiscard]] Span entryAround(Location location) const;

private:
  struct Links {
    size_t entry = 0;   ///< The nearest start of one, here or before.
    size_t stop = 0;    ///< The nearest `;`, brace or start of an entry after it.
    size_t block = 0;   ///< The `{` around it.
    size_t partner = 0; ///< Of a `{` or a `]`.
  };

  [[nodiscard]] Location endOf(size_t index) const;

  std::vector<Lexeme> code_;
  std::vector<Lexeme> comments_;
  std::vector<Links> links_; ///< The index code_.size() stands for none.
};

} // namespace icm::lsp

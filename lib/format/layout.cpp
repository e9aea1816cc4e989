#include "format/layout.h"

#include "support/text.h"

#include <algorithm>
#include <map>
#include <optional>

namespace icm {
namespace {

using Role = Lexeme::Role;

constexpr size_t Width = 100;
constexpr size_t Indent = 2;
constexpr size_t Continuation = 4;

struct Piece : Lexeme {
  size_t newlines = 0; ///< Before it, in the source.
  size_t blocks = 0;   ///< Around it. A brace is outside its own block.
  size_t brackets = 0; ///< Likewise.
  size_t partner = 0;  ///< Of a brace or a closing bracket: the other one.
  bool startsLine = false;
  bool isBroken = false; ///< Of a `{`: its entries have a line each.

  [[nodiscard]] bool opens() const { return is(Role::Group) || is(Role::Apply); }
  [[nodiscard]] bool closes() const { return is(Role::Close) || is(Role::Dimension); }
};

bool hasBlankBetween(const Piece& left, const Piece& right) {
  if (left.is(Role::Comment) || right.is(Role::Comment))
    return !left.opens() && !right.closes() && right.text != "," && right.text != ";";
  if ((left.text == "{" && left.opens()) || (right.text == "}" && right.closes()))
    return true;
  const bool hugsRight =
      left.opens() || left.is(Role::Prefix) || left.is(Role::Link) || left.is(Role::Dimension);
  const bool hugsLeft = right.closes() || right.is(Role::Apply) || right.is(Role::Link) ||
                        right.is(Role::Separator) || right.is(Role::Binder);
  return !hugsRight && !hugsLeft && !(left.is(Role::Begin) && right.is(Role::End));
}

/// How badly a line that is too long reads if it is wrapped here. Nothing if it must not be.
std::optional<std::pair<size_t, int>> costOfWrapping(const Piece& left, const Piece& right) {
  static const std::map<std::string_view, int> after{{",", 1},  {"leadsto", 1}, {"<->", 2},
                                                     {"->", 2}, {"||", 3},      {"&&", 4},
                                                     {"+", 5},  {"-", 5},       {"*", 6}};
  if (right.is(Role::Comment) || right.is(Role::End))
    return std::nullopt;
  if (right.is(Role::Condition) || left.is(Role::Binder))
    return std::pair(right.brackets, 0);
  const auto found = after.find(left.text);
  if (found == after.end() || !(left.is(Role::Infix) || left.is(Role::Separator)))
    return std::nullopt;
  return std::pair(right.brackets, found->second);
}

class Layout {
public:
  Layout(const SourceFile& file, std::span<const Lexeme> lexemes) {
    measure(file, lexemes);
    for (size_t i = 0; i < pieces_.size(); ++i)
      pieces_[i].startsLine = i == 0 || (pieces_[i].newlines > 0 && mayKeepBreak(i));
    breakEntries(0, pieces_.size(), 0);
    for (size_t i = 0; i < pieces_.size(); ++i)
      if (pieces_[i].is(Role::Begin) && spansLines(i))
        breakChain(i);
  }

  std::string print(const std::function<std::string(const Lexeme&)>& spell) {
    std::string text;
    for (size_t first = 0, last = 0; first < pieces_.size(); first = last) {
      const size_t indentation = indentationOf(first);
      while (shorten(first, indentation)) {
      }
      if (keepsBlankLineBefore(first))
        text += '\n';
      text.append(indentation, ' ');
      last = endOfLine(first);
      for (size_t i = first; i < last; ++i) {
        if (i > first && isSpaced(i))
          text += ' ';
        text += spell(pieces_[i]);
        if (pieces_[i].opens())
          openBrackets_.push_back({indentation, i + 1 == last});
        else if (pieces_[i].closes())
          openBrackets_.pop_back();
      }
      text += '\n';
    }
    return text;
  }

private:
  struct OpenBracket {
    size_t indentation; ///< Of its line.
    bool endsLine;
  };

  void measure(const SourceFile& file, std::span<const Lexeme> lexemes) {
    std::vector<size_t> blocks;
    std::vector<size_t> brackets;
    Location end = file.base;
    for (const Lexeme& lexeme : lexemes) {
      const size_t index = pieces_.size();
      Piece& piece = pieces_.emplace_back(Piece{lexeme});
      piece.newlines = std::ranges::count(file.textOf({end, lexeme.span.begin - end}), '\n');
      end = lexeme.span.end();
      if (piece.is(Role::End) || piece.closes()) {
        std::vector<size_t>& open = piece.closes() ? brackets : blocks;
        piece.partner = open.back();
        pieces_[open.back()].partner = index;
        open.pop_back();
      }
      piece.blocks = blocks.size();
      piece.brackets = brackets.size();
      if (piece.is(Role::Begin) || piece.opens())
        (piece.opens() ? brackets : blocks).push_back(index);
    }
  }

  [[nodiscard]] bool mayKeepBreak(size_t index) const {
    const Piece& left = pieces_[index - 1];
    const Piece& right = pieces_[index];
    if (right.closes() && pieces_[right.partner + 1].startsLine)
      return true;
    return left.is(Role::Comment) || right.is(Role::Comment) || left.is(Role::Infix) ||
           right.is(Role::Infix) || left.opens() || right.is(Role::Sequel) ||
           costOfWrapping(left, right).has_value();
  }

  [[nodiscard]] bool spansLines(size_t begin) const {
    const auto inside = std::span(pieces_).subspan(begin + 1, pieces_[begin].partner - begin);
    return std::ranges::any_of(inside, [](const Piece& piece) {
      return piece.newlines > 0 || piece.text.find('\n') != std::string_view::npos;
    });
  }

  [[nodiscard]] bool isBreakable(size_t index) const {
    const Piece& piece = pieces_[index];
    return piece.is(Role::Begin) && !piece.isBroken && piece.partner > index + 1;
  }

  /// The first piece from `index` on that is no comment, or the number of pieces.
  [[nodiscard]] size_t codeFrom(size_t index) const {
    while (index < pieces_.size() && pieces_[index].is(Role::Comment))
      ++index;
    return index;
  }

  /// A comment that starts the line of an entry stays in front of it.
  void breakEntries(size_t first, size_t last, size_t blocks) {
    bool hasBreak = false;
    for (size_t i = first; i < last; ++i) {
      Piece& piece = pieces_[i];
      if (piece.startsEntry && piece.blocks == blocks && !hasBreak)
        piece.startsLine = true;
      hasBreak = piece.is(Role::Comment) && (hasBreak || piece.startsLine);
    }
  }

  /// Breaks the block at `begin`, and those that `else` and `or` join to it.
  void breakChain(size_t begin) {
    while (isBreakable(begin)) {
      const size_t end = pieces_[begin].partner;
      pieces_[begin].isBroken = true;
      breakEntries(begin + 1, end, pieces_[begin].blocks + 1);
      pieces_[end].startsLine = true;
      if (end + 1 == pieces_.size() || !pieces_[end + 1].is(Role::Sequel))
        return;
      pieces_[end + 1].startsLine = false;
      for (begin = end + 1; !pieces_[begin].is(Role::Begin) && !pieces_[begin].endsStatement();)
        ++begin;
    }
  }

  [[nodiscard]] bool isInLine(size_t index) const {
    return index < pieces_.size() && !pieces_[index].startsLine;
  }

  [[nodiscard]] size_t endOfLine(size_t first) const {
    while (isInLine(++first)) {
    }
    return first;
  }

  [[nodiscard]] bool isSpaced(size_t index) const {
    const Piece& piece = pieces_[index];
    return piece.text.starts_with("//") || hasBlankBetween(pieces_[index - 1], piece);
  }

  /// The first piece of code in a line that ends past the width. A comment may stick out.
  [[nodiscard]] std::optional<size_t> overflowOf(size_t first, size_t column) const {
    for (size_t i = first; i == first || isInLine(i); ++i) {
      const std::string_view text = pieces_[i].text;
      const size_t newline = text.rfind('\n');
      column += i > first && isSpaced(i) ? 1 : 0;
      column = newline == std::string_view::npos ? column + countCodePoints(text)
                                                 : countCodePoints(text.substr(newline + 1));
      if (column > Width && !pieces_[i].is(Role::Comment))
        return i;
    }
    return std::nullopt;
  }

  /// Breaks the first block of a line that is too long, or else wraps it. False if it stays.
  bool shorten(size_t first, size_t indentation) {
    const std::optional<size_t> overflow = overflowOf(first, indentation);
    if (!overflow)
      return false;
    size_t best = first;
    std::pair<size_t, int> least;
    for (size_t i = first; i == first || (isInLine(i) && (i <= *overflow || best == first)); ++i) {
      if (isBreakable(i)) {
        breakChain(i);
        return true;
      }
      const auto cost = i > first ? costOfWrapping(pieces_[i - 1], pieces_[i]) : std::nullopt;
      if (cost && (best == first || *cost <= least)) {
        best = i;
        least = *cost;
      }
    }
    pieces_[best].startsLine = true;
    return best != first;
  }

  /// A comment is indented like the code after it.
  [[nodiscard]] size_t indentationOf(size_t first) {
    code_ = codeFrom(std::max(code_, first)); // Kept, so that a long comment is passed only once.
    if (code_ == pieces_.size())
      return 0;
    const Piece& code = pieces_[code_];
    if (!openBrackets_.empty()) {
      const auto [indentation, endsLine] = openBrackets_.back();
      if (code.closes() && code_ == first)
        return indentation;
      return indentation + (endsLine ? Indent : Continuation);
    }
    const size_t margin = code.blocks * Indent;
    if (code.is(Role::End))
      return code_ == first ? margin : margin + Indent;
    const bool isFlush = code.startsEntry || code.is(Role::Sequel) || code.is(Role::Begin);
    return isFlush ? margin : margin + Continuation;
  }

  [[nodiscard]] bool keepsBlankLineBefore(size_t first) const {
    const Piece& piece = pieces_[first];
    return first > 0 && piece.newlines > 1 && !pieces_[first - 1].is(Role::Begin) &&
           (piece.startsEntry || piece.is(Role::Comment));
  }

  std::vector<Piece> pieces_;
  std::vector<OpenBracket> openBrackets_;
  size_t code_ = 0;
};

} // namespace

std::string layOut(const SourceFile& file, std::span<const Lexeme> lexemes,
                   const std::function<std::string(const Lexeme&)>& spell) {
  return Layout(file, lexemes).print(spell);
}

} // namespace icm

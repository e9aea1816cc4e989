#include "syntax/nesting.h"

#include "support/diagnostics.h"

#include <fmt/core.h>

#include <set>
#include <utility>

namespace icm {
namespace {

constexpr size_t MaxTokens = 1'000'000;
constexpr size_t MaxBrackets = 100;
constexpr size_t MaxOperators = 1000;

/// Whether a token can add a level to a tree without any bracket staying open.
bool deepens(const std::string& text) {
  static const std::set<std::string, std::less<>> operators{
      "||", "&&", "->",   "<",      "+",      "-", "*",  "/",  "%",  "!",  ".",
      "[",  "(",  "G",    "F",      "X",      "U", "R",  "AG", "AF", "AX", "EG",
      "EF", "EX", "chan", "exists", "forall", "W", "GF", "FG", "<->"};
  return operators.contains(text);
}

/// Counts the operators of each statement. Braces and semicolons end one, but for those of
/// `if c { a } else { b }` and `[v; N]`.
class OperatorCount {
public:
  size_t after(const std::string& text) {
    const bool endsStatement = text == ";" && (squares_.empty() || !squares_.back());
    if (text == "[" || text == "]" || text == ";")
      noteSquare(text);
    if (endsStatement)
      isInExpression_ = false;
    else if (text == ";" || (text == "if" && !isBoundary(previous_) && previous_ != "else") ||
             (text == "else" && !isBoundary(beforePrevious_)))
      isInExpression_ = true;
    if (isBoundary(text) && !isInExpression_)
      count_ = 0;
    else if (deepens(text) || (text == "if" && isInExpression_))
      ++count_;
    beforePrevious_ = std::exchange(previous_, text);
    return count_;
  }

private:
  static bool isBoundary(const std::string& text) {
    return text == ";" || text == "{" || text == "}";
  }

  /// Each `[` may hold one `;`.
  void noteSquare(const std::string& text) {
    if (text == "[")
      squares_.push_back(true);
    else if (text == "]" && !squares_.empty())
      squares_.pop_back();
    else if (!squares_.empty())
      squares_.back() = false;
  }

  size_t count_ = 0;
  bool isInExpression_ = false;
  std::vector<bool> squares_; ///< For each open `[`, whether its `;` is yet to come.
  std::string previous_;
  std::string beforePrevious_;
};

} // namespace

void checkNesting(antlr4::BufferedTokenStream& tokens, const TokenSpans& spans) {
  size_t brackets = 0;
  OperatorCount operators;
  for (size_t count = 1; tokens.LA(1) != antlr4::Token::EOF; ++count, tokens.consume()) {
    const antlr4::Token* token = tokens.LT(1);
    const std::string text = token->getText();
    if (text == "(" || text == "[" || text == "{")
      ++brackets;
    else if ((text == ")" || text == "]" || text == "}") && brackets > 0)
      --brackets;

    if (brackets > MaxBrackets)
      throw InputError(spans.of(token), fmt::format("brackets nest deeper than {}", MaxBrackets));
    if (operators.after(text) > MaxOperators)
      throw InputError(spans.of(token), fmt::format("one statement has more than {}",
                                                    counted(MaxOperators, "operator")));
    if (count > MaxTokens)
      throw InputError(spans.of(token),
                       fmt::format("the file has more than {}", counted(MaxTokens, "token")));
  }
  tokens.seek(0);
}

} // namespace icm

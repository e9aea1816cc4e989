#include "syntax/nesting.h"

#include "support/diagnostics.h"

#include <fmt/core.h>

#include <set>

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

} // namespace

void checkNesting(antlr4::BufferedTokenStream& tokens, const TokenSpans& spans) {
  size_t brackets = 0;
  size_t operators = 0;
  for (size_t count = 1; tokens.LA(1) != antlr4::Token::EOF; ++count, tokens.consume()) {
    const antlr4::Token* token = tokens.LT(1);
    const std::string text = token->getText();
    if (text == "(" || text == "[" || text == "{")
      ++brackets;
    else if ((text == ")" || text == "]" || text == "}") && brackets > 0)
      --brackets;
    if (text == ";" || text == "{" || text == "}")
      operators = 0;
    else if (deepens(text))
      ++operators;

    if (brackets > MaxBrackets)
      throw InputError(spans.of(token), fmt::format("brackets nest deeper than {}", MaxBrackets));
    if (operators > MaxOperators)
      throw InputError(spans.of(token), fmt::format("one statement has more than {}",
                                                    counted(MaxOperators, "operator")));
    if (count > MaxTokens)
      throw InputError(spans.of(token),
                       fmt::format("the file has more than {}", counted(MaxTokens, "token")));
  }
  tokens.seek(0);
}

} // namespace icm

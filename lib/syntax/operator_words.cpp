#include "syntax/operator_words.h"

#include "IcmLexer.h"

#include <set>

namespace icm {
namespace {

bool startsExpression(std::span<antlr4::Token* const> tokens) {
  static const std::set<std::string> sequels{"==", "!=", "<", "<=", ">", ">=", "+",
                                             "-",  "*",  "/", "%",  ".", "["};
  const auto textAt = [&](size_t index) {
    return index < tokens.size() ? tokens[index]->getText() : "";
  };
  if (textAt(1) != "(")
    return textAt(1) == "-" || (textAt(1) == "[" && textAt(2) != "]");
  size_t index = 2;
  for (size_t open = 1; open > 0 && index < tokens.size() && textAt(index) != ";"; ++index)
    if (const std::string text = textAt(index); text == "(" || text == ")")
      open = text == "(" ? open + 1 : open - 1;
  return sequels.contains(textAt(index));
}

} // namespace

void settleOperatorWords(antlr4::BufferedTokenStream& tokens) {
  std::vector<antlr4::Token*> code = tokens.getTokens();
  std::erase_if(code, [](const antlr4::Token* token) {
    return token->getChannel() != antlr4::Token::DEFAULT_CHANNEL;
  });
  for (size_t index = 0; index < code.size(); ++index) {
    antlr4::Token* token = code[index];
    if (token->getStopIndex() == token->getStartIndex() + 1 &&
        (token->getText() == "GF" || token->getText() == "FG") &&
        startsExpression(std::span(code).subspan(index)))
      static_cast<antlr4::WritableToken*>(token)->setType(IcmLexer::IDENTIFIER);
  }
}

} // namespace icm

#include "syntax/draft_repair.h"

namespace icm {
namespace {

using antlr4::Token;

bool isCode(const Token& token) {
  return token.getChannel() == Token::DEFAULT_CHANNEL;
}

size_t countUnclosed(const std::vector<Token*>& tokens) {
  size_t open = 0;
  for (const Token* token : tokens) {
    const std::string text = token->getText();
    if (text == "{")
      ++open;
    else if (text == "}" && open > 0)
      --open;
  }
  return open;
}

} // namespace

std::vector<std::unique_ptr<Token>> withBlocksClosed(antlr4::BufferedTokenStream& tokens,
                                                     size_t typeOfClosingBrace) {
  std::vector<std::unique_ptr<Token>> repaired;
  size_t missing = countUnclosed(tokens.getTokens());
  std::vector<size_t> open; // The indentation of the line of each `{`.
  size_t line = 0;
  size_t indentation = 0;
  for (Token* token : tokens.getTokens()) {
    const std::string text = token->getText();
    const bool isEnd = token->getType() == Token::EOF;
    if (isEnd || (isCode(*token) && token->getLine() > line)) {
      line = token->getLine();
      indentation = token->getCharPositionInLine();
      const size_t least = text == "}" ? indentation + 1 : indentation;
      for (; missing > 0 && !open.empty() && (isEnd || open.back() >= least); --missing) {
        open.pop_back();
        auto brace = std::make_unique<antlr4::CommonToken>(token);
        brace->setType(typeOfClosingBrace);
        brace->setText("}");
        brace->setStopIndex(token->getStartIndex() - 1);
        repaired.push_back(std::move(brace));
      }
    }
    if (text == "{")
      open.push_back(indentation);
    else if (text == "}" && !open.empty())
      open.pop_back();
    repaired.push_back(std::make_unique<antlr4::CommonToken>(token));
  }
  return repaired;
}

Token* DraftRecovery::recoverInline(antlr4::Parser* parser) {
  Token* found = parser->getCurrentToken();
  const bool endsLine = found->getText() == "}" || found->getType() == Token::EOF ||
                        found->getLine() > parser->getTokenStream()->LT(-1)->getLine();
  if (endsLine && parser->isExpectedToken(parser->getTokenType("';'")))
    return found; // Not consumed.
  return SyntaxErrors::recoverInline(parser);
}

bool DraftRecovery::startsAfresh(antlr4::TokenStream& tokens, const Token& start) const {
  const Token& next = *tokens.LT(1);
  return next.getLine() > tokens.LT(-1)->getLine() &&
         next.getCharPositionInLine() <= start.getCharPositionInLine();
}

} // namespace icm

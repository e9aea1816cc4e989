#include "promela/reader/lexer.h"

#include "PromelaLexer.h"
#include "support/diagnostics.h"
#include "support/text.h"

namespace icm::promela {
namespace {

/// The spans count from `base`.
Tokens lex(const std::string& text, Location base) {
  std::vector<uint32_t> offsets;
  for (uint32_t at = 0; at < text.size(); ++at)
    if (!isContinuationByte(text[at]))
      offsets.push_back(at);
  offsets.push_back(text.size());
  antlr4::ANTLRInputStream input(text);
  PromelaLexer lexer(&input);
  Tokens tokens;
  while (tokens.size() <= MaxTokens) {
    const std::unique_ptr<antlr4::Token> token = lexer.nextToken();
    if (token->getType() == antlr4::Token::EOF)
      break;
    const uint32_t begin = offsets.at(token->getStartIndex());
    const uint32_t length = offsets.at(token->getStopIndex() + 1) - begin;
    tokens.push_back({token->getType(), text.substr(begin, length), {base + begin, length}});
  }
  return tokens;
}

int depthChangeOf(const Token& token) {
  if (token.text == "(" || token.text == "[" || token.text == "{")
    return 1;
  return token.text == ")" || token.text == "]" || token.text == "}" ? -1 : 0;
}

/// The tokens of a line as it was written, with each use of a macro as one that has no text.
Tokens withUsesJoined(const Tokens& written, const Preprocessed& text) {
  Tokens joined;
  for (size_t at = 0; at < written.size(); ++at) {
    Token& token = joined.emplace_back(written[at]);
    const auto macro = text.macros.find(token.text);
    if (macro == text.macros.end())
      continue;
    token.text.clear();
    if (macro->second && at + 1 < written.size() && written[at + 1].text == "(")
      for (int depth = depthChangeOf(written[++at]); depth > 0 && at + 1 < written.size();)
        depth += depthChangeOf(written[++at]);
    token.span.length = written[at].span.end() - token.span.begin;
  }
  return joined;
}

/// A guess that goes wrong costs only the column.
void place(std::span<Token> tokens, std::span<const Token> written) {
  const Span last = written.back().span;
  for (; !tokens.empty() && !written.empty() && tokens.back().text == written.back().text;
       tokens = tokens.first(tokens.size() - 1), written = written.first(written.size() - 1))
    tokens.back().span = written.back().span;
  size_t at = 0;
  int depth = 0;
  for (Token& token : tokens) {
    if (at + 1 < written.size() && written[at].text.empty() && depth <= 0 &&
        written[at + 1].text == token.text)
      ++at;
    token.span = at < written.size() ? written[at].span : last;
    if (at + 1 < written.size() && written[at].text == token.text) {
      ++at;
      depth = 0;
    } else {
      depth += depthChangeOf(token);
    }
  }
}

} // namespace

Tokens tokensOf(const Preprocessed& text) {
  Tokens all;
  for (const auto& [origin, before, after] : text.lines) {
    Tokens tokens = lex(after, origin.begin);
    if (tokens.empty())
      continue;
    if (all.size() + tokens.size() > MaxTokens)
      throw InputError(origin, "the model has more than " + counted(MaxTokens, "token"));
    if (after != before)
      place(tokens, withUsesJoined(lex(before, origin.begin), text));
    tokens[0].startsLine = true;
    std::ranges::move(tokens, std::back_inserter(all));
  }
  return all;
}

Token literalToken(const std::string& text, Span span) {
  return {lex(text, 0)[0].type, text, span};
}

} // namespace icm::promela

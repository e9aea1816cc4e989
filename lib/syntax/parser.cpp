#include "syntax/parser.h"

#include "IcmLexer.h"
#include "syntax/antlr_lock.h"
#include "syntax/ast_builder.h"
#include "syntax/draft_repair.h"
#include "syntax/lexeme_roles.h"
#include "syntax/nesting.h"
#include "syntax/operator_words.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

namespace icm {
namespace {

std::string_view withinLimit(const SourceFile& file, std::string_view text) {
  if (text.size() > MaxSourceBytes)
    throw InputError({file.base, 0}, fmt::format("a source file may not be larger than {}",
                                                 describeBytes(MaxSourceBytes)));
  return text;
}

/// The tokens of `text`, a view into `file`. Other threads wait to parse while it lives.
struct Lexed {
  Lexed(const SourceFile& file, std::string_view text)
      : spans(file, withinLimit(file, text)), input(text.data(), text.size()) {
    checkNesting(tokens, spans);
    settleOperatorWords(tokens);
  }

  std::scoped_lock<std::mutex> turn{antlrMutex()};
  TokenSpans spans;
  antlr4::ANTLRInputStream input;
  IcmLexer lexer{&input};
  antlr4::CommonTokenStream tokens{&lexer};
};

struct QuietParser : IcmParser {
  QuietParser(antlr4::TokenStream& tokens, const std::shared_ptr<SyntaxErrors>& errors)
      : IcmParser(&tokens) {
    removeErrorListeners();
    setErrorHandler(errors);
  }
};

template <class Result, class Rule>
std::optional<Result> parse(const SourceFile& file, std::string_view text, Diagnostics& diagnostics,
                            Rule* (IcmParser::*entry)()) {
  Lexed lexed(file, text);
  QuietParser parser(lexed.tokens, std::make_shared<SyntaxErrors>(lexed.spans, diagnostics));
  Rule* tree = (parser.*entry)();
  if (parser.getNumberOfSyntaxErrors() > 0)
    return std::nullopt;
  if constexpr (std::is_same_v<Result, std::vector<Lexeme>>)
    return listLexemes(lexed.tokens, tree, file, lexed.spans);
  else
    return buildAst(tree, {file, lexed.spans, diagnostics});
}

} // namespace

std::optional<ast::File> parseFile(const SourceFile& file, Diagnostics& diagnostics) {
  return parse<ast::File>(file, file.text, diagnostics, &IcmParser::file);
}

std::optional<std::vector<Lexeme>> parseLexemes(const SourceFile& file, Diagnostics& diagnostics) {
  return parse<std::vector<Lexeme>>(file, file.text, diagnostics, &IcmParser::file);
}

std::optional<ast::Check> parseProperty(const SourceFile& file, Diagnostics& diagnostics) {
  return parse<ast::Check>(file, file.text, diagnostics, &IcmParser::propertyOnly);
}

std::optional<ast::Expr> parseExpression(const SourceFile& file, std::string_view text,
                                         Diagnostics& diagnostics) {
  return parse<ast::Expr>(file, text, diagnostics, &IcmParser::expressionOnly);
}

ParsedDraft parseDraft(const SourceFile& file) {
  Lexed lexed(file, file.text);
  antlr4::ListTokenSource repaired(withBlocksClosed(lexed.tokens, lexed.lexer.getTokenType("'}'")));
  antlr4::CommonTokenStream tokens(&repaired);
  tokens.fill();
  Diagnostics ignored;
  QuietParser parser(tokens, std::make_shared<DraftRecovery>(lexed.spans, ignored));
  IcmParser::FileContext* tree = parser.file();
  return {buildAst(tree, {file, lexed.spans, ignored}),
          listLexemes(tokens, tree, file, lexed.spans)};
}

std::vector<std::string> keywords() {
  const std::scoped_lock turn(antlrMutex());
  antlr4::ANTLRInputStream nothing;
  const IcmLexer lexer(&nothing);
  const antlr4::dfa::Vocabulary& vocabulary = lexer.getVocabulary();
  std::vector<std::string> words;
  for (size_t type = 1; type <= vocabulary.getMaxTokenType(); ++type)
    if (std::string literal = literalOf(vocabulary, type); absl::ascii_isalpha(literal[0]))
      words.push_back(std::move(literal));
  return words;
}

} // namespace icm

#include "syntax/parser.h"

#include "IcmLexer.h"
#include "syntax/ast_builder.h"
#include "syntax/nesting.h"
#include "syntax/syntax_errors.h"

#include <fmt/core.h>

namespace icm {
namespace {

template <class Result, class Rule>
std::optional<Result> parse(const SourceFile& file, std::string_view text, Diagnostics& diagnostics,
                            Rule* (IcmParser::*entry)()) {
  if (text.size() > MaxSourceBytes)
    throw InputError({file.base, 0}, fmt::format("a source file may not be larger than {}",
                                                 describeBytes(MaxSourceBytes)));
  const TokenSpans spans(file, text);
  antlr4::ANTLRInputStream input(text.data(), text.size());
  IcmLexer lexer(&input);
  antlr4::CommonTokenStream tokens(&lexer);
  checkNesting(tokens, spans);

  IcmParser parser(&tokens);
  parser.removeErrorListeners();
  parser.setErrorHandler(std::make_shared<SyntaxErrors>(spans, diagnostics));
  Rule* tree = (parser.*entry)();
  if (parser.getNumberOfSyntaxErrors() > 0)
    return std::nullopt;
  return buildAst(tree, {file, spans, diagnostics});
}

} // namespace

std::optional<ast::File> parseFile(const SourceFile& file, Diagnostics& diagnostics) {
  return parse<ast::File>(file, file.text, diagnostics, &IcmParser::file);
}

std::optional<ast::Check> parseProperty(const SourceFile& file, Diagnostics& diagnostics) {
  return parse<ast::Check>(file, file.text, diagnostics, &IcmParser::propertyOnly);
}

std::optional<ast::Expr> parseExpression(const SourceFile& file, std::string_view text,
                                         Diagnostics& diagnostics) {
  return parse<ast::Expr>(file, text, diagnostics, &IcmParser::expressionOnly);
}

} // namespace icm

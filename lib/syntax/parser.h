// Text to syntax tree. ANTLR's headers stay behind this one.
#pragma once

#include "support/diagnostics.h"
#include "syntax/ast.h"
#include "syntax/lexeme.h"

namespace icm {

constexpr size_t MaxSourceBytes = size_t{8} << 20;

/// Each reports every syntax error it can and then returns nothing. Text past a limit of size or
/// nesting throws InputError.
std::optional<ast::File> parseFile(const SourceFile& file, Diagnostics& diagnostics);
std::optional<std::vector<Lexeme>> parseLexemes(const SourceFile& file, Diagnostics& diagnostics);
std::optional<ast::Check> parseProperty(const SourceFile& file, Diagnostics& diagnostics);
/// Parses `text`, a view into `file`.
std::optional<ast::Expr> parseExpression(const SourceFile& file, std::string_view text,
                                         Diagnostics& diagnostics);

/// As much of a half-typed file as makes sense.
struct ParsedDraft {
  ast::File syntax; ///< Without the statements and declarations that do not parse.
  std::vector<Lexeme> lexemes;
};

/// Reports nothing, but throws InputError past a limit.
ParsedDraft parseDraft(const SourceFile& file);

/// With those that are free as names.
std::vector<std::string> keywords();

} // namespace icm

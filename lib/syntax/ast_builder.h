// Copies a parse tree into the AST. Only the tree of a file may have syntax errors.
#pragma once

#include "IcmParser.h"
#include "support/diagnostics.h"
#include "syntax/ast.h"
#include "syntax/token_spans.h"

namespace icm {

struct ParsedText {
  const SourceFile& file;
  const TokenSpans& spans;
  Diagnostics& diagnostics;
};

ast::File buildAst(IcmParser::FileContext* tree, const ParsedText& text);
ast::Check buildAst(IcmParser::PropertyOnlyContext* tree, const ParsedText& text);
ast::Expr buildAst(IcmParser::ExpressionOnlyContext* tree, const ParsedText& text);

} // namespace icm

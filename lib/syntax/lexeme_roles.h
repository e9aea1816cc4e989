// Reads the role of each token off the parse tree.
#pragma once

#include "syntax/lexeme.h"
#include "syntax/token_spans.h"

namespace icm {

/// A token that the tree lacks, after an error, gets the role that its text suggests.
std::vector<Lexeme> listLexemes(antlr4::BufferedTokenStream& tokens, antlr4::tree::ParseTree* tree,
                                const SourceFile& file, const TokenSpans& spans);

} // namespace icm

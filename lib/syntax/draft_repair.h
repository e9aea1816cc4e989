// Makes the most of a half-typed file, for the language server. Indentation, which the language
// ignores, says where an unfinished block or statement was meant to end.
#pragma once

#include "syntax/syntax_errors.h"

namespace icm {

/// A copy of `tokens` with the missing `}`s added. These have no length.
std::vector<std::unique_ptr<antlr4::Token>> withBlocksClosed(antlr4::BufferedTokenStream& tokens,
                                                             size_t typeOfClosingBrace);

/// Reports nothing, does without a missing `;`, and gives up a statement where the next one starts.
class DraftRecovery final : public SyntaxErrors {
public:
  using SyntaxErrors::SyntaxErrors;

  antlr4::Token* recoverInline(antlr4::Parser* parser) override;

private:
  void report(antlr4::Parser* /*parser*/, antlr4::Token* /*found*/,
              const antlr4::misc::IntervalSet& /*expected*/) override {}
  [[nodiscard]] bool startsAfresh(antlr4::TokenStream& tokens,
                                  const antlr4::Token& start) const override;
};

} // namespace icm

// Words ANTLR's syntax errors for users, and recovers a statement or a declaration at a time.
#pragma once

#include "support/diagnostics.h"
#include "syntax/token_spans.h"

namespace icm {

/// The keyword or symbol of a token type, or nothing for names, numbers and the like.
std::string literalOf(const antlr4::dfa::Vocabulary& vocabulary, size_t type);

class SyntaxErrors : public antlr4::DefaultErrorStrategy {
public:
  SyntaxErrors(const TokenSpans& spans, Diagnostics& diagnostics)
      : spans_(spans), diagnostics_(diagnostics) {}

  void reportError(antlr4::Parser* parser, const antlr4::RecognitionException& error) override;
  void recover(antlr4::Parser* parser, std::exception_ptr error) override;
  antlr4::Token* recoverInline(antlr4::Parser* parser) override;
  void sync(antlr4::Parser* parser) override;

private:
  virtual void report(antlr4::Parser* parser, antlr4::Token* found,
                      const antlr4::misc::IntervalSet& expected);
  /// Whether the next token is beyond the statement that began with `start`, though no `;` or `}`
  /// has ended it.
  [[nodiscard]] virtual bool startsAfresh(antlr4::TokenStream& /*tokens*/,
                                          const antlr4::Token& /*start*/) const {
    return false;
  }
  /// False if the mistake at `found` is no habit from another language.
  bool reportHabit(antlr4::Parser& parser, const antlr4::Token& found);
  /// Skips to the end of the statement or declaration that began with `start`.
  void skipRest(antlr4::Parser& parser, const antlr4::Token& start) const;

  const TokenSpans& spans_;
  Diagnostics& diagnostics_;
  std::vector<const antlr4::Token*> code_; ///< With their texts, once there is an error.
  std::vector<std::string> texts_;
  size_t lastReported_ = antlr4::Token::EOF; ///< A token index.
  bool lacksSemicolon_ = false; ///< At the end of a line, so the next line can be parsed as it is.
};

} // namespace icm

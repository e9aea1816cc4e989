// Words ANTLR's syntax errors for users, and recovers a statement or a declaration at a time.
#pragma once

#include "support/diagnostics.h"
#include "syntax/token_spans.h"

namespace icm {

class SyntaxErrors final : public antlr4::DefaultErrorStrategy {
public:
  SyntaxErrors(const TokenSpans& spans, Diagnostics& diagnostics)
      : spans_(spans), diagnostics_(diagnostics) {}

  void reportError(antlr4::Parser* parser, const antlr4::RecognitionException& error) override;
  void recover(antlr4::Parser* parser, std::exception_ptr error) override;
  antlr4::Token* recoverInline(antlr4::Parser* parser) override;
  void sync(antlr4::Parser* parser) override;

private:
  void report(antlr4::Parser* parser, antlr4::Token* found,
              const antlr4::misc::IntervalSet& expected);

  const TokenSpans& spans_;
  Diagnostics& diagnostics_;
  size_t lastReported_ = antlr4::Token::EOF; ///< A token index.
  bool lacksSemicolon_ = false; ///< At the end of a line, so the next line can be parsed as it is.
};

} // namespace icm

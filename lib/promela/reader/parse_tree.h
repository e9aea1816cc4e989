// Runs ANTLR's parser on the tokens, and words its first error.
#pragma once

#include "PromelaParser.h"
#include "promela/reader/lexer.h"

namespace icm::promela {

class ParseTree {
public:
  /// Throws InputError. A token of the tree has the index that it has in `tokens`.
  explicit ParseTree(const Tokens& tokens);

  [[nodiscard]] PromelaParser::FileContext* root() const { return root_; }

private:
  antlr4::ListTokenSource source_;
  antlr4::CommonTokenStream stream_{&source_};
  PromelaParser parser_{&stream_};
  PromelaParser::FileContext* root_ = nullptr;
};

} // namespace icm::promela

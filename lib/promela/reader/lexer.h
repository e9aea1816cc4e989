// The tokens of a preprocessed model, each with its place in the user's text. What a macro gives
// has the place of its use.
#pragma once

#include "promela/reader/preprocessor.h"

namespace icm::promela {

struct Token {
  size_t type = 0;
  std::string text;
  Span span;
  bool startsLine = false;
};
using Tokens = std::vector<Token>;

constexpr size_t MaxTokens = 2'000'000;

/// Throws InputError if there are too many.
Tokens tokensOf(const Preprocessed& text);
/// A keyword or a symbol of the grammar.
Token literalToken(const std::string& text, Span span);

} // namespace icm::promela

// What an editor shows of a declaration: its head, its type and its comment.
#pragma once

#include "lsp/resolver.h"

namespace icm::lsp {

struct Description {
  std::string code;    ///< One line.
  std::string type;    ///< What the checker found, unless `code` already says so.
  std::string comment; ///< Without its `//`.
};

/// The declaration up to its body, on one line.
std::string headOf(const Declaration& declaration, const Analysis& analysis);

/// A procedure without a comment gets that of its interface.
Description describe(const Declaration& declaration, Resolver& resolver);

std::string asPlainText(const Description& description);
/// Only `code spans` in the comment are markup. The rest stays text.
std::string asMarkdown(const Description& description);

} // namespace icm::lsp

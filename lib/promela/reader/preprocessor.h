// Runs the system's C preprocessor on a model. icm reads the included files itself and hands `cpp`
// one text, so they decode like any input, `cpp` opens nothing, and each line keeps its origin.
#pragma once

#include "support/budget.h"
#include "support/source.h"

#include <span>

namespace icm::promela {

struct Preprocessed {
  /// A line, with those that a backslash or a comment joins to it.
  struct Line {
    Span origin;
    std::string before; ///< As long as `origin`, with blanks for its comments.
    std::string after;
  };
  std::vector<Line> lines; ///< Without the directives.
  /// All that is ever defined, and whether it takes arguments.
  std::map<std::string, bool, std::less<>> macros;
};

/// `files` follow each other. `defines` are `NAME` or `NAME=VALUE`. Throws InputError.
Preprocessed preprocess(std::span<const SourceFile* const> files,
                        std::span<const std::string> defines, Sources& sources, Budget& budget);

/// `text` with blanks for its comments, and for each line end that does not end a line.
std::string withoutComments(const SourceFile& file);

} // namespace icm::promela

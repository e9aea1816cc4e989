// Parses a source file, everything it imports, and the source text given on the command line.
#pragma once

#include "support/diagnostics.h"
#include "syntax/ast.h"

#include <filesystem>

namespace icm {

struct LoadOptions {
  std::filesystem::path standardLibrary;
  std::vector<std::string> defines;    ///< `NAME=VALUE`
  std::vector<std::string> properties; ///< To check in place of the file's own.
};

/// Throws ErrorsReported or InputError.
ast::Program loadProgram(const SourceFile& root, const LoadOptions& options, Sources& sources,
                         Diagnostics& diagnostics);

} // namespace icm

// Parses a source file, everything it imports, and the source text given on the command line.
#pragma once

#include "syntax/parser.h"

#include <filesystem>
#include <functional>

namespace icm {

struct LoadOptions {
  std::filesystem::path standardLibrary;
  std::vector<std::string> defines;    ///< `NAME=VALUE`
  std::vector<std::string> properties; ///< To check in place of the file's own.
  std::function<std::optional<ast::File>(const SourceFile&, Diagnostics&)> parse = parseFile;
};

/// Reports errors and goes on, without the imports that fail. A limit throws InputError.
ast::Program loadProgram(const SourceFile& root, const LoadOptions& options, Sources& sources,
                         Diagnostics& diagnostics);

} // namespace icm

// Reading inputs, writing outputs, and finding the files that come with icm.
#pragma once

#include "support/source.h"

#include <filesystem>
#include <functional>
#include <iosfwd>
#include <string>

namespace icm {

constexpr size_t MaxFileBytes = size_t{256} << 20;

/// Decodes `bytes` and adds them to `sources`. Throws InputError if they are not text.
const SourceFile& addText(Sources& sources, std::string name, std::string_view bytes);

/// Reads the file, or standard input for `-`. Errors in opening it are reported at `namedAt`.
const SourceFile& readFile(Sources& sources, const std::string& path, Span namedAt = {});

/// Replaces the file with what `write` produces, or leaves it as it was and throws InputError.
void writeWholeFile(const std::string& path, const std::function<void(std::ostream&)>& write);

/// The directory that holds bin/, lib/ and share/: the build tree or the installation prefix.
std::filesystem::path installationRoot();

} // namespace icm

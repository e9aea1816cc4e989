// Reading inputs, and finding the files that come with icm.
#pragma once

#include "support/source.h"

#include <filesystem>
#include <string>
#include <vector>

namespace icm {

constexpr size_t MaxFileBytes = size_t{256} << 20;

/// Decodes `bytes` and adds them to `sources`. Throws InputError if they are not text.
const SourceFile& addText(Sources& sources, std::string name, std::string_view bytes);

/// The file as it is stored, or standard input for `-`. Errors are reported at `namedAt`.
std::string readBytes(const std::string& path, Span namedAt = {});
/// What messages call the input at `path`.
std::string nameOfInput(const std::string& path);
/// The same for every path that leads to one file, which need not exist.
std::string identityOf(const std::filesystem::path& path);

/// Adds the text of the file, or of its stand-in, to `sources`.
const SourceFile& readFile(Sources& sources, const std::string& path, Span namedAt = {});

/// The .icm files at any depth, in order. Hidden files and directories are left out.
std::vector<std::string> findSourceFiles(const std::filesystem::path& directory);

/// The directory that holds bin/, lib/ and share/: the build tree or the installation prefix.
std::filesystem::path installationRoot();

} // namespace icm

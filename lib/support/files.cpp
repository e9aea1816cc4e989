#include "support/files.h"

#include "support/descriptor.h"
#include "support/diagnostics.h"
#include "support/encoding.h"
#include "support/text.h"

#include <fmt/core.h>

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>

namespace icm {
namespace fs = std::filesystem;
namespace {

[[noreturn]] void failToRead(const std::string& path, Span span) {
  throw InputError(
      span, fmt::format("cannot read '{}': {}", path, std::generic_category().message(errno)));
}

std::string readAll(int descriptor, const std::string& path, Span namedAt) {
  std::string bytes;
  std::array<char, 1 << 16> buffer{};
  while (const ssize_t count = read(descriptor, buffer.data(), buffer.size())) {
    if (count < 0)
      failToRead(path, namedAt);
    if (bytes.size() + count > MaxFileBytes)
      throw InputError(namedAt, fmt::format("'{}' is larger than the limit of {}", path,
                                            describeBytes(MaxFileBytes)));
    bytes.append(buffer.data(), count);
  }
  return bytes;
}

} // namespace

const SourceFile& addText(Sources& sources, std::string name, std::string_view bytes) {
  DecodedText decoded = decodeText(bytes);
  const SourceFile& file = sources.add(std::move(name), std::move(decoded.text));
  if (!decoded.problem.empty())
    throw InputError({file.base + static_cast<uint32_t>(file.text.size()), 1}, decoded.problem);
  return file;
}

std::string nameOfInput(const std::string& path) {
  return path == "-" ? "<stdin>" : path;
}

std::string readBytes(const std::string& path, Span namedAt) {
  if (path == "-")
    return readAll(STDIN_FILENO, nameOfInput(path), namedAt);
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file.isOpen())
    failToRead(path, namedAt);
  return readAll(file.number(), path, namedAt);
}

std::string identityOf(const fs::path& path) {
  std::error_code error;
  const fs::path canonical = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? path : canonical;
}

const SourceFile& readFile(Sources& sources, const std::string& path, Span namedAt) {
  const auto standIn = sources.standIns.find(identityOf(path));
  return addText(sources, nameOfInput(path),
                 standIn != sources.standIns.end() ? standIn->second : readBytes(path, namedAt));
}

std::vector<std::string> findSourceFiles(const fs::path& directory) {
  std::vector<std::string> paths;
  std::error_code error;
  for (fs::recursive_directory_iterator
           entry(directory, fs::directory_options::skip_permission_denied, error),
       end;
       !error && entry != end; entry.increment(error)) {
    std::error_code ignored;
    if (entry->path().filename().string().starts_with('.'))
      entry.disable_recursion_pending();
    else if (entry->path().extension() == ".icm" && entry->is_regular_file(ignored))
      paths.push_back(entry->path());
  }
  if (error)
    throw InputError({}, fmt::format("cannot read '{}': {}", directory.string(), error.message()));
  std::ranges::sort(paths);
  return paths;
}

fs::path installationRoot() {
  // This code is in bin/icm or in lib/libicm.so, and the kernel knows which.
  const auto here = reinterpret_cast<uintptr_t>(&installationRoot);
  std::ifstream maps("/proc/self/maps");
  uintptr_t first = 0;
  uintptr_t last = 0;
  for (std::string rest; std::getline((maps >> std::hex >> first).ignore() >> last, rest);)
    if (const size_t path = rest.find('/');
        first <= here && here < last && path != std::string::npos)
      return fs::path(rest.substr(path)).parent_path().parent_path();
  return {}; // Whoever needs a file from there reports that it is missing.
}

} // namespace icm

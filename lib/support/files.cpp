#include "support/files.h"

#include "support/diagnostics.h"
#include "support/encoding.h"
#include "support/text.h"

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>

namespace icm {
namespace fs = std::filesystem;
namespace {

[[noreturn]] void failWithErrno(std::string_view verb, const std::string& path, Span span = {}) {
  throw InputError(
      span, fmt::format("cannot {} '{}': {}", verb, path, std::generic_category().message(errno)));
}

std::string readAll(int descriptor, const std::string& path, Span namedAt) {
  std::string bytes;
  std::array<char, 1 << 16> buffer{};
  while (const ssize_t count = read(descriptor, buffer.data(), buffer.size())) {
    if (count < 0)
      failWithErrno("read", path, namedAt);
    if (bytes.size() + count > MaxFileBytes)
      throw InputError(namedAt, fmt::format("'{}' is larger than the limit of {}", path,
                                            describeBytes(MaxFileBytes)));
    bytes.append(buffer.data(), count);
  }
  return bytes;
}

void writeTo(const std::string& file, const std::string& shownName,
             const std::function<void(std::ostream&)>& write) {
  std::ofstream out(file, std::ios::binary);
  if (out)
    write(out);
  out.close();
  if (!out)
    failWithErrno("write", shownName);
}

mode_t modeOfNewFiles() {
  const mode_t mask = umask(0);
  umask(mask);
  return 0666 & ~mask;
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
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0)
    failWithErrno("read", path, namedAt);
  const absl::Cleanup closer = [&] { close(descriptor); };
  return readAll(descriptor, path, namedAt);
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

void requireDistinctOutputs(const std::vector<std::string>& inputs,
                            const std::vector<std::string>& outputs) {
  std::error_code ignored;
  std::set<std::string> used;
  for (const std::string& path : inputs)
    used.insert(identityOf(path));
  for (const std::string& path : outputs) {
    if (path.empty() || path == "-" || fs::is_other(path, ignored))
      continue;
    if (fs::is_directory(path, ignored))
      throw InputError({}, fmt::format("cannot write '{}': it is a directory", path));
    if (!fs::is_directory(fs::path(identityOf(path)).parent_path(), ignored))
      throw InputError({}, fmt::format("cannot write '{}': there is no such directory", path));
    if (!used.insert(identityOf(path)).second)
      throw InputError({},
                       fmt::format("cannot write '{}': it is also an input or an output", path));
  }
}

void writeWholeFile(const std::string& path, const std::function<void(std::ostream&)>& write) {
  struct stat existing{};
  const bool exists = stat(path.c_str(), &existing) == 0;
  if (exists && !S_ISREG(existing.st_mode)) { // A pipe or a device must not be replaced.
    writeTo(path, path, write);
    return;
  }
  const std::string target = exists ? fs::canonical(path).string() : path;
  std::string temporary = (fs::path(target).parent_path() / ".icm-XXXXXX").string();
  const int descriptor = mkstemp(temporary.data());
  if (descriptor < 0)
    failWithErrno("write", path);
  const absl::Cleanup cleaner = [&] {
    close(descriptor);
    unlink(temporary.c_str());
  };
  writeTo(temporary, path, write);
  if (fchmod(descriptor, exists ? existing.st_mode & 0777 : modeOfNewFiles()) != 0 ||
      fsync(descriptor) != 0 || rename(temporary.c_str(), target.c_str()) != 0)
    failWithErrno("write", path);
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

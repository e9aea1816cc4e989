#include "support/files.h"

#include "support/diagnostics.h"
#include "support/encoding.h"
#include "support/text.h"

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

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

std::string readBytes(int descriptor, const std::string& path, Span namedAt) {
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

const SourceFile& readFile(Sources& sources, const std::string& path, Span namedAt) {
  if (path == "-")
    return addText(sources, "<stdin>", readBytes(STDIN_FILENO, "<stdin>", namedAt));
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0)
    failWithErrno("read", path, namedAt);
  const absl::Cleanup closer = [&] { close(descriptor); };
  return addText(sources, path, readBytes(descriptor, path, namedAt));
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
  std::error_code ignored; // Whoever needs a file from there reports that it is missing.
  return fs::read_symlink("/proc/self/exe", ignored).parent_path().parent_path();
}

} // namespace icm

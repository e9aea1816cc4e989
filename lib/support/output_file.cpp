#include "support/output_file.h"

#include "support/diagnostics.h"
#include "support/files.h"

#include <absl/cleanup/cleanup.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <fcntl.h>
#include <linux/limits.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <map>
#include <sstream>

namespace icm {
namespace fs = std::filesystem;
namespace {

constexpr int MaxLinksFollowed = 40;

[[noreturn]] void refuseOutput(const std::string& path, std::string_view why) {
  throw InputError({}, fmt::format("cannot write '{}': {}", path, why));
}

std::string lastError() {
  return std::generic_category().message(errno);
}

void requireWritten(bool succeeded, const std::string& path) {
  if (!succeeded)
    refuseOutput(path, lastError());
}

/// Whether it is /proc/PID/fd/N, or the same of a thread.
bool namesOpenFile(const fs::path& path) {
  return path.string().starts_with("/proc/") && path.parent_path().filename() == "fd";
}

/// Where the links from `path` end, which need not exist. An open file is not followed to its name.
fs::path destinationOf(fs::path path) {
  for (int links = 0; links < MaxLinksFollowed; ++links) {
    path = identityOf(path.has_parent_path() ? path.parent_path() : ".") / path.filename();
    std::error_code isNoLink;
    const fs::path next = fs::read_symlink(path, isNoLink);
    if (isNoLink || namesOpenFile(path))
      break;
    path = path.parent_path() / next;
  }
  return path;
}

bool mayAccess(const fs::path& path, int mode) {
  return faccessat(AT_FDCWD, path.c_str(), mode, AT_EACCESS) == 0;
}

void requireWritable(const std::string& path) {
  if (const std::optional<int> descriptor = descriptorAt(path)) {
    if (const int flags = fcntl(*descriptor, F_GETFL); flags < 0 || (flags & O_ACCMODE) == O_RDONLY)
      refuseOutput(path, "it is not open for writing");
    return;
  }
  struct stat file{};
  if (stat(path.c_str(), &file) != 0) {
    requireWritten(errno == ENOENT || errno == ENOTDIR, path);
    const fs::path directory = destinationOf(path).parent_path();
    if (std::error_code ignored; !fs::is_directory(directory, ignored))
      refuseOutput(path, "there is no such directory");
    requireWritten(mayAccess(directory, W_OK), path);
    return;
  }
  if (S_ISDIR(file.st_mode))
    refuseOutput(path, "it is a directory");
  if ((file.st_mode & (S_IWUSR | S_IWGRP | S_IWOTH)) == 0) // The system would let root do it.
    refuseOutput(path, "it is read-only");
  requireWritten(mayAccess(path, W_OK), path);
}

bool isSameFile(const std::string& one, const std::string& other) {
  std::error_code ignored;
  return destinationOf(one) == destinationOf(other) || fs::equivalent(one, other, ignored);
}

/// The extended attributes, among which are access control lists.
std::map<std::string, std::string> attributesOf(int descriptor) {
  std::string names(XATTR_LIST_MAX, '\0');
  names.resize(std::max<ssize_t>(flistxattr(descriptor, names.data(), names.size()), 0));
  std::map<std::string, std::string> attributes;
  for (const std::string& name :
       std::vector<std::string>(absl::StrSplit(names, '\0', absl::SkipEmpty()))) {
    std::string& value = attributes[name].assign(XATTR_SIZE_MAX, '\0');
    value.resize(
        std::max<ssize_t>(fgetxattr(descriptor, name.c_str(), value.data(), value.size()), 0));
  }
  return attributes;
}

/// A hidden file beside `target`, which is removed unless it takes the place of that.
class Replacement {
public:
  Replacement(fs::path target, mode_t mode) : target_(std::move(target)), file_(create(mode)) {}
  Replacement(const Replacement&) = delete;
  Replacement& operator=(const Replacement&) = delete;
  ~Replacement() {
    if (file_.isOpen() && !isInPlace_)
      unlink(path_.c_str());
  }

  [[nodiscard]] const Descriptor& file() const { return file_; }

  /// Takes the owner and the mode of `old`. Says whether it then differs only in its content.
  [[nodiscard]] bool imitate(int old, const struct stat& status) const {
    return file_.isOpen() && status.st_nlink == 1 &&
           fchown(file_.number(), status.st_uid, status.st_gid) == 0 &&
           fchmod(file_.number(), status.st_mode & ALLPERMS) == 0 &&
           attributesOf(file_.number()) == attributesOf(old);
  }

  [[nodiscard]] bool fill(const Printing& print) const {
    return file_.isOpen() && printTo(file_.number(), print) && fsync(file_.number()) == 0;
  }

  bool putInPlace() { return isInPlace_ = rename(path_.c_str(), target_.c_str()) == 0; }

private:
  /// Not mkstemp(), which would keep the umask and the directory from setting the permissions.
  int create(mode_t mode) {
    for (uint64_t attempt = 0;; ++attempt) {
      path_ = target_.parent_path() / fmt::format(".icm-{}-{}", getpid(), attempt);
      const int number = open(path_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
      if (number >= 0 || errno != EEXIST)
        return number;
    }
  }

  fs::path target_;
  fs::path path_;
  Descriptor file_;
  bool isInPlace_ = false;
};

/// The space is reserved first, and the old bytes are put back if a write fails all the same.
void overwrite(const std::string& path, int file, off_t oldSize, std::string_view bytes) {
  const std::optional<std::string> old = readFromStart(file, bytes.size());
  sigset_t signals;
  sigfillset(&signals);
  pthread_sigmask(SIG_BLOCK, &signals, &signals); // Ctrl-C has to wait.
  const absl::Cleanup unblock = [&] { pthread_sigmask(SIG_SETMASK, &signals, nullptr); };
  errno = bytes.empty() ? 0 : posix_fallocate(file, 0, std::ssize(bytes));
  if ((errno == 0 || errno == EOPNOTSUPP) && writeAll(file, bytes) && fsync(file) == 0 &&
      ftruncate(file, std::ssize(bytes)) == 0)
    return;
  const std::string why = lastError();
  const off_t written = lseek(file, 0, SEEK_CUR);
  const bool isRestored =
      ftruncate(file, oldSize) == 0 &&
      (written == 0 || (old && lseek(file, 0, SEEK_SET) == 0 &&
                        writeAll(file, std::string_view(*old).substr(0, written))));
  refuseOutput(path, isRestored ? why : why + ", and it is left damaged");
}

/// Nothing if a new file has taken the place of `old`. Else the bytes that must be written into it.
std::optional<std::string> tryToReplace(const std::string& path, int old, const struct stat& status,
                                        const Printing& print) {
  if (Replacement replacement(destinationOf(path), S_IRUSR | S_IWUSR);
      replacement.imitate(old, status)) {
    requireWritten(replacement.fill(print), path);
    // It fails on a mount point, such as a file shared with a container.
    if (replacement.putInPlace())
      return std::nullopt;
    std::optional<std::string> bytes = readFromStart(replacement.file().number());
    requireWritten(bytes.has_value(), path);
    return bytes;
  }
  std::ostringstream text;
  print(text);
  if (!text)
    throw std::bad_alloc();
  return std::move(text).str();
}

} // namespace

std::optional<int> descriptorAt(const std::string& path) {
  const fs::path destination = destinationOf(path);
  int number = 0;
  if (namesOpenFile(destination) &&
      destination.string().starts_with(identityOf("/proc/self") + "/") &&
      absl::SimpleAtoi(destination.filename().string(), &number))
    return number;
  return std::nullopt;
}

bool isStandardOutput(const std::string& path) {
  return path.empty() || path == "-" || descriptorAt(path) == STDOUT_FILENO;
}

void requireDistinctOutputs(const std::vector<std::string>& inputs,
                            const std::vector<std::string>& outputs) {
  std::vector<std::string> used = inputs;
  std::vector<std::string> streams; // They may share a file, since each adds to it.
  for (const std::string& path : outputs) {
    if (path.empty() || path == "-")
      continue;
    requireWritable(path);
    if (std::error_code ignored; fs::is_other(path, ignored))
      continue;
    const auto clashes = [&](const std::string& other) { return isSameFile(path, other); };
    const bool isStream = namesOpenFile(destinationOf(path));
    if (std::ranges::any_of(used, clashes) || (!isStream && std::ranges::any_of(streams, clashes)))
      refuseOutput(path, "it is also an input or an output");
    (isStream ? streams : used).push_back(path);
  }
}

void writeWholeFile(const std::string& path, const Printing& print) {
  requireWritable(path);
  struct stat status{};
  if (const std::optional<int> descriptor = descriptorAt(path)) {
    requireWritten(printTo(*descriptor, print), path);
  } else if (stat(path.c_str(), &status) != 0) {
    Replacement replacement(destinationOf(path), DEFFILEMODE);
    requireWritten(replacement.fill(print) && replacement.putInPlace(), path);
  } else if (const bool isRegular = S_ISREG(status.st_mode);
             !isRegular || namesOpenFile(destinationOf(path))) { // Or open in another process.
    const Descriptor file(open(path.c_str(), O_WRONLY | O_CLOEXEC | (isRegular ? O_APPEND : 0)));
    requireWritten(file.isOpen() && printTo(file.number(), print), path);
  } else {
    const Descriptor file(
        open(path.c_str(), (mayAccess(path, R_OK) ? O_RDWR : O_WRONLY) | O_CLOEXEC));
    requireWritten(file.isOpen(), path);
    if (const std::optional<std::string> bytes = tryToReplace(path, file.number(), status, print))
      overwrite(path, file.number(), status.st_size, *bytes);
  }
}

} // namespace icm

#include "support/subprocess.h"

#include "support/descriptor.h"
#include "support/diagnostics.h"
#include "support/text.h"

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <memory>
#include <thread>

namespace icm {
namespace {

constexpr std::chrono::milliseconds Nap{2};

/// Files, unlike pipes, need nobody to keep them flowing.
class ScratchFile {
public:
  explicit ScratchFile(std::string_view text = "") : file_(std::tmpfile()) {
    if (!file_ || std::fwrite(text.data(), 1, text.size(), file_.get()) != text.size() ||
        std::fseek(file_.get(), 0, SEEK_SET) != 0)
      throw InputError({}, fmt::format("cannot write a temporary file: {}", std::strerror(errno)));
  }

  [[nodiscard]] int descriptor() const { return fileno(file_.get()); }

  [[nodiscard]] std::string text() const {
    if (std::optional<std::string> text = readFromStart(descriptor()))
      return std::move(*text);
    throw InputError({}, fmt::format("cannot read a temporary file: {}", std::strerror(errno)));
  }

private:
  struct Close {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };
  std::unique_ptr<std::FILE, Close> file_;
};

pid_t start(std::vector<std::string> command, const std::array<ScratchFile, 3>& streams) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  const absl::Cleanup destroy = [&] { posix_spawn_file_actions_destroy(&actions); };
  for (int stream = 0; stream < 3; ++stream)
    posix_spawn_file_actions_adddup2(&actions, streams.at(stream).descriptor(), stream);
  std::vector<char*> words(command.size() + 1);
  for (size_t index = 0; index < command.size(); ++index)
    words[index] = command[index].data();
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, command[0].c_str(), &actions, nullptr, words.data(), environ);
  if (error != 0)
    throw InputError({}, fmt::format("cannot run '{}': {}", command[0], std::strerror(error)));
  return child;
}

} // namespace

std::string runFilter(const std::vector<std::string>& command, std::string_view input,
                      Budget& budget, std::span<const int> accepted) {
  const std::array<ScratchFile, 3> streams{ScratchFile(input), ScratchFile(), ScratchFile()};
  const pid_t child = start(command, streams);
  absl::Cleanup stop = [&] {
    kill(child, SIGKILL);
    waitpid(child, nullptr, 0);
  };
  int status = 0;
  pid_t ended = 0;
  while ((ended = waitpid(child, &status, WNOHANG)) == 0) {
    budget.poll();
    std::this_thread::sleep_for(Nap);
  }
  std::move(stop).Cancel();
  if (ended != child) // The system keeps no status while SIGCHLD is ignored.
    throw InputError({}, fmt::format("cannot tell whether '{}' succeeded", command[0]));
  if (status != 0 && (!WIFEXITED(status) || std::ranges::count(accepted, WEXITSTATUS(status)) == 0))
    throw InputError({}, fmt::format("'{}' failed: {}", command[0],
                                     WIFSIGNALED(status)
                                         ? strsignal(WTERMSIG(status))
                                         : collapseBlanks(streams[2].text().substr(0, 500))));
  return streams[1].text();
}

} // namespace icm

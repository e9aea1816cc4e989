#include "lsp/editor_watch.h"

#include <cerrno>
#include <condition_variable>
#include <csignal>
#include <mutex>

namespace icm::lsp {
namespace {

constexpr std::chrono::seconds BetweenLooks{3};

} // namespace

std::jthread watchEditor(int process, std::function<void()> onGone) {
  return std::jthread([process, onGone = std::move(onGone)](const std::stop_token& stop) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any alarm;
    while (!alarm.wait_for(lock, stop, BetweenLooks, [&] { return stop.stop_requested(); }))
      if (kill(process, 0) != 0 && errno == ESRCH)
        onGone();
  });
}

} // namespace icm::lsp

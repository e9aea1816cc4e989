#include "support/budget.h"

#include "support/memory.h"
#include "support/memory_cushion.h"
#include "support/text.h"

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include <algorithm>
#include <csignal>
#include <tuple>

namespace icm {
namespace {

constexpr double SecondsBetweenSamples = 0.005;

volatile std::sig_atomic_t interrupted = 0;

class OutOfWork : public std::exception {};
class OutOfTime : public std::exception {};

const char* outOfMemory() {
  return mappableBytes() ? "memory (ulimit) ran out" : "memory ran out";
}

} // namespace

void Budget::stopOnInterrupt() {
  struct sigaction action{};
  action.sa_handler = [](int) { interrupted = 1; };
  // No SA_RESTART: Ctrl-C must also end a read that waits for standard input.
  sigaction(SIGINT, &action, nullptr);
}

void Budget::beginStage(std::string stage) {
  progress_.stage = std::move(stage);
  poll();
}

double Budget::elapsedSeconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void Budget::poll() {
  if (work_ >= allowance_)
    throw OutOfWork();
  nextPoll_ = std::min(work_ + WorkBetweenPolls, allowance_);
  progress_.seconds = elapsedSeconds();
  if (progress_.seconds > pauseAt_)
    pause();
  if (interrupted != 0)
    stop("interrupted");
  if (progress_.seconds > limits_.seconds)
    stop(fmt::format("the time limit of {} s (--timeout) ran out", limits_.seconds));
  if (progress_.seconds > deadline_)
    throw OutOfTime();
  if (!renewMemoryCushion())
    stop(outOfMemory());
  if (progress_.seconds < nextSample_)
    return;
  progress_.bytes = residentBytes();
  checkMemory(progress_.bytes, 0);
  nextSample_ = progress_.seconds + SecondsBetweenSamples;
  if (observer_)
    observer_(progress_);
}

void Budget::reserveMuch(uint64_t bytes) const {
  checkMemory(residentBytes(), bytes);
}

std::optional<std::string> Budget::attempt(const std::function<void()>& work) const {
  try {
    work();
    return std::nullopt;
  } catch (const Stopped& stopped) {
    return stopped.what();
  } catch (const std::bad_alloc&) {
    return fmt::format("{} during {}", outOfMemory(), progress_.stage);
  }
}

bool Budget::within(uint64_t work, const std::function<void()>& task) {
  const uint64_t outer = allowance_;
  const absl::Cleanup restore = [&] { allowance_ = outer; };
  std::string stage = progress_.stage;
  allowance_ = std::min(outer, work_ + std::min(work, NoLimit - work_));
  nextPoll_ = std::min(nextPoll_, allowance_);
  try {
    task();
    return true;
  } catch (const OutOfWork&) {
    if (work_ >= outer)
      throw;
    progress_.stage = std::move(stage);
    return false;
  }
}

bool Budget::until(double seconds, const std::function<void()>& task) {
  deadline_ = seconds;
  const absl::Cleanup restore = [&] { deadline_ = Never; };
  try {
    task();
    return true;
  } catch (const OutOfTime&) {
    return false;
  }
}

void Budget::pausing(double seconds, const std::function<void()>& task,
                     const std::function<void()>& interlude) {
  pauseAt_ = seconds;
  interlude_ = &interlude;
  const absl::Cleanup restore = [&] {
    pauseAt_ = Never;
    interlude_ = nullptr;
  };
  task();
}

void Budget::pause() {
  pauseAt_ = Never;
  auto before = std::tuple(progress_, work_, nextPoll_, allowance_);
  const absl::Cleanup resume = [&] {
    std::tie(progress_, work_, nextPoll_, allowance_) = std::move(before);
    progress_.seconds = elapsedSeconds();
  };
  allowance_ = NoLimit;
  (*interlude_)();
}

void Budget::checkMemory(uint64_t resident, uint64_t more) const {
  if (resident + more <= limits_.bytes)
    return;
  releaseFreedMemory(); // What an earlier property has used must not count against this one.
  if (residentBytes() + more > limits_.bytes)
    stop(fmt::format("the memory limit of {} (--max-memory) was reached",
                     describeBytes(limits_.bytes)));
}

void Budget::stop(const std::string& cause) const {
  throw Stopped(fmt::format("{} during {}", cause, progress_.stage));
}

} // namespace icm

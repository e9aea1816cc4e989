#include "support/crew.h"

#include "support/memory.h"

#include <sched.h>

#include <algorithm>
#include <system_error>
#include <utility>

namespace icm {
namespace {

/// Waking a thread takes far longer than most waits between two shifts.
constexpr int YieldsBeforeSleep = 500;
/// A stack and an arena of malloc, most of which is never touched.
constexpr uint64_t MappedByThread = uint64_t{8 + 64} << 20;

uint32_t awaitChange(const std::atomic<uint32_t>& value, uint32_t old) {
  for (int turn = 0; turn < YieldsBeforeSleep && value == old; ++turn)
    std::this_thread::yield();
  value.wait(old);
  return value;
}

} // namespace

unsigned availableCores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? std::max(CPU_COUNT(&cores), 1) : 1;
}

Crew::Crew(unsigned size) : size_(size) {
  if (const std::optional<uint64_t> room = mappableBytes()) // Most of it is left for the work.
    size_ = std::min<uint64_t>(size, 1 + (*room / 4 / MappedByThread));
}

Crew::~Crew() {
  task_ = nullptr;
  ++shift_;
  shift_.notify_all();
  for (std::thread& thread : threads_)
    thread.join();
}

void Crew::work(unsigned worker) {
  try {
    for (size_t index = next_++; index < count_; index = next_++)
      (*task_)(worker, index);
  } catch (...) {
    const std::scoped_lock lock(errorMutex_);
    error_ = std::current_exception();
  }
}

void Crew::serve(unsigned worker, uint32_t shift) {
  for (;;) {
    shift = awaitChange(shift_, shift);
    if (task_ == nullptr)
      return;
    work(worker);
    if (--busy_ == 0)
      busy_.notify_one();
  }
}

void Crew::run(size_t count, const Task& task, bool worthSharing) {
  if (!worthSharing) {
    for (size_t index = 0; index < count; ++index)
      task(0, index);
    return;
  }
  try {
    while (threads_.size() + 1 < std::min<size_t>(size_, count))
      threads_.emplace_back(&Crew::serve, this, threads_.size() + 1, shift_.load());
  } catch (const std::system_error&) { // The system allows no more threads.
    size_ = threads_.size() + 1;
  }
  task_ = &task;
  count_ = count;
  next_ = 0;
  busy_ = threads_.size();
  ++shift_;
  shift_.notify_all();
  work(0);
  for (uint32_t busy = busy_; busy != 0;)
    busy = awaitChange(busy_, busy);
  if (error_)
    std::rethrow_exception(std::exchange(error_, nullptr));
}

} // namespace icm

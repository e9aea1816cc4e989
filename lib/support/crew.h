// Threads that share out numbered tasks. Each takes the next task that no other has begun, so a
// thread that is slow or descheduled holds up only the one that it is in.
#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace icm {

/// How many cores this process may run on.
unsigned availableCores();

class Crew {
public:
  /// `worker` is below the size of the crew, and no two tasks that run at once have the same.
  using Task = std::function<void(unsigned worker, size_t index)>;

  /// The caller is one of them. The others start when there is first work for them.
  explicit Crew(unsigned size);
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  ~Crew();

  /// Returns when every task has run, and then throws what any of them threw. Unless they are
  /// `worthSharing`, the caller runs them all.
  void run(size_t count, const Task& task, bool worthSharing);

private:
  void serve(unsigned worker, uint32_t shift);
  void work(unsigned worker);

  unsigned size_;
  std::vector<std::thread> threads_;
  const Task* task_ = nullptr; ///< Null tells the threads to end.
  size_t count_ = 0;
  std::atomic<size_t> next_ = 0;
  std::atomic<uint32_t> shift_ = 0; ///< Goes up for each call of run().
  std::atomic<uint32_t> busy_ = 0;
  std::mutex errorMutex_;
  std::exception_ptr error_;
};

} // namespace icm

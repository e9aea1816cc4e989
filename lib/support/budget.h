// Time, memory and Ctrl-C. Every long loop ticks a Budget, which now and then looks at the clock
// and the memory in use, reports progress, and throws Stopped when the run must end.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace icm {

/// `what()` is a sentence for the user.
class Stopped : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

struct Limits {
  double seconds = std::numeric_limits<double>::infinity();
  uint64_t bytes = std::numeric_limits<uint64_t>::max();
};

struct Progress {
  std::string stage;
  uint64_t states = 0; ///< Stored since the last resetCounts().
  uint64_t steps = 0;  ///< Taken since the last resetCounts().
  double seconds = 0;
  uint64_t bytes = 0;
  uint64_t stepsUnderWay = 0; ///< Taken, and not yet counted. They only show as progress.
};

class Budget {
public:
  static constexpr uint64_t NoLimit = std::numeric_limits<uint64_t>::max();
  using Observer = std::function<void(const Progress&)>;

  explicit Budget(Limits limits = {}, Observer observer = {})
      : limits_(limits), observer_(std::move(observer)) {}

  /// From now on SIGINT stops every budget instead of killing the process.
  static void stopOnInterrupt();

  /// For another thread. It has the same clock and limits, but counts and reports nothing here.
  [[nodiscard]] Budget forThread() const {
    Budget own(limits_);
    own.progress_.stage = progress_.stage;
    own.start_ = start_;
    return own;
  }

  void setLimits(Limits limits) { limits_ = limits; }
  void beginStage(std::string stage);
  void resetCounts() { progress_.states = progress_.steps = progress_.stepsUnderWay = 0; }
  void restoreCounts(const Progress& earlier) {
    progress_.states = earlier.states;
    progress_.steps = earlier.steps;
  }
  void countStates(uint64_t count = 1) { progress_.states += count; }
  /// For states that are thrown away, and will be stored again.
  void uncountStates(uint64_t count) { progress_.states -= std::min(count, progress_.states); }
  void showStepsUnderWay(uint64_t steps) { progress_.stepsUnderWay = steps; }
  void countSteps(uint64_t steps) { countSteps(steps, steps); }
  void countSteps(uint64_t steps, uint64_t work) {
    progress_.steps += steps;
    progress_.stepsUnderWay = 0;
    tick(work);
  }
  /// One unit of `work` is some tens of nanoseconds at most.
  void tick(uint64_t work = 1) {
    work_ += work;
    if (work_ >= nextPoll_)
      poll();
  }
  void poll();

  /// Call before allocating `bytes` at once, which polling would notice too late.
  void reserve(uint64_t bytes) const {
    if (bytes >= SmallestReservation)
      reserveMuch(bytes);
  }

  /// Call before appending `count` items: a full vector is copied, and briefly held twice.
  template <class T>
  void reserveGrowth(const std::vector<T>& items, size_t count = 1) const {
    if (items.size() + count > items.capacity())
      reserve(items.size() * sizeof(T));
  }

  /// Call before appending one item to a store whose indices are ids. `what` is a plural noun.
  template <class T>
  void reserveId(const std::vector<T>& items, const char* what) const {
    if (items.size() == std::numeric_limits<int32_t>::max())
      throw Stopped(std::string("there are more than 2^31 ") + what + " to store");
    reserveGrowth(items);
  }

  /// Runs `work`. If a limit stops it or memory runs out, gives the sentence that says so.
  [[nodiscard]] std::optional<std::string> attempt(const std::function<void()>& work) const;

  /// Runs `task` for at most `work` ticks, and says whether it finished. Ticks do not depend on the
  /// clock, so neither does the outcome. Calls may nest.
  bool within(uint64_t work, const std::function<void()>& task);

  /// Runs `task`, and says whether it finished before elapsedSeconds() came to `seconds`.
  bool until(double seconds, const std::function<void()>& task);

  /// Runs `task`. If that is still busy when elapsedSeconds() comes to `seconds`, it waits in a
  /// tick while `interlude` runs, once. It then goes on as if only time had passed.
  void pausing(double seconds, const std::function<void()>& task,
               const std::function<void()>& interlude);

  /// All ticks so far.
  [[nodiscard]] uint64_t work() const { return work_; }
  [[nodiscard]] const Progress& progress() const { return progress_; }
  [[nodiscard]] double elapsedSeconds() const;
  [[nodiscard]] const Limits& limits() const { return limits_; }
  /// Infinite if there is no limit, and negative once that has passed.
  [[nodiscard]] double secondsLeft() const { return limits_.seconds - elapsedSeconds(); }

private:
  static constexpr double Never = std::numeric_limits<double>::infinity();
  static constexpr uint64_t WorkBetweenPolls = 4096;
  static constexpr uint64_t SmallestReservation = 1 << 20;

  void pause();
  void reserveMuch(uint64_t bytes) const;
  void checkMemory(uint64_t resident, uint64_t more) const;
  [[noreturn]] void stop(const std::string& cause) const;

  Limits limits_;
  Observer observer_;
  Progress progress_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double nextSample_ = 0;
  uint64_t work_ = 0;
  uint64_t nextPoll_ = WorkBetweenPolls;
  uint64_t allowance_ = NoLimit; ///< The work at which the innermost within() gives up.
  double deadline_ = Never;      ///< When until() gives up.
  double pauseAt_ = Never;
  const std::function<void()>* interlude_ = nullptr;
};

} // namespace icm

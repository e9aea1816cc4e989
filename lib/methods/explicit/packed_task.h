// What a packed search is asked, and the run that it may find.
#pragma once

#include "ir/run.h"

#include <functional>

namespace icm {

/// Processes that share nothing but channels. The *flags* of a configuration are those of all its
/// states together.
struct PackedTask {
  /// No process has a step any more.
  static constexpr uint64_t Failed = uint64_t{1} << 63;
  /// It is a deadlock if there is no step, unless a process has failed.
  static constexpr uint64_t Unfinished = uint64_t{1} << 62;
  static constexpr unsigned FreeFlags = 62;

  std::vector<const Graph*> processes;
  std::vector<std::vector<uint64_t>> flags; ///< For each process and state.
  /// Several threads call it. With none, the goal is a deadlock.
  std::function<bool(uint64_t flags)> isGoal;
};

inline std::vector<uint64_t> flagsOfUnfinished(const std::vector<bool>& isFinished) {
  std::vector<uint64_t> flags(isFinished.size());
  for (StateId state = 0; state < flags.size(); ++state)
    flags[state] = isFinished[state] ? 0 : PackedTask::Unfinished;
  return flags;
}

struct PackedRun {
  std::vector<uint32_t> movers;
  Segment segment; ///< Each edge is one of its mover's graph.
};

} // namespace icm

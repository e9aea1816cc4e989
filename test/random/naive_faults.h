// All three fault models with every outcome written out, and plain deciders over them. Like
// naive.h, it takes nothing from lib/ but data.
#pragma once

#include "naive.h"

namespace icm::naive {

using States = std::vector<bool>;
using Capacity = std::optional<uint32_t>;

/// A machine's configurations and steps. A step is losses, one edge, and more losses.
struct StateSpace {
  std::vector<Configuration> configurations; ///< The starts come first; the order is breadth first.
  std::vector<std::set<size_t>> successors;
  std::vector<size_t> depths;
  std::vector<bool> isStuck; ///< No edge is enabled, unless something is lost first.
  bool isWhole = true;       ///< The capacity never blocked a write.
};

StateSpace explore(const Machine& machine, uint32_t capacity, bool startsAnyhow = false);

/// Whether `witness` is a run, with its loop taken several times.
bool isRun(const Machine& machine, Capacity capacity, const Witness& witness);
/// Whether a finite run, with just the faults that it lists and needs, ends with no step.
bool endsStuck(const Machine& machine, Capacity capacity, const Witness& witness);

struct Reached {
  Configuration configuration;
  size_t depth;
};
/// Under insertion errors: breadth first, all that are above no earlier one.
std::vector<Reached> minimalReachable(const Machine& machine);

/// The machine that runs backwards from `goal`, with reads for writes and insertions for losses,
/// or the other way round. Its initial state reaches the original one just if that reaches `goal`.
Machine dual(const Machine& machine, const States& goal);

/// Under losses: whether no run comes back to a state with no less than it had.
bool terminatesUnderLoss(const Machine& machine);

/// A lossy machine with one more state, its last, that it can reach just if it can get stuck.
Machine withDeadlockState(const Machine& machine);

} // namespace icm::naive

// Which changes of a process's marks the reduction must keep in their order.
//
// For a formula that is every change. For a goal it is only one that may make the goal false: any
// other can be put before a run to the goal, which then still ends in one. With the goal
// `p.leader && q.leader`, no step of p matters until p is the leader.
#pragma once

#include "methods/explicit/mark_condition.h"

#include <absl/container/flat_hash_map.h>

namespace icm {

/// Each thread has its own. The subject must know its owners by now.
class Visibility {
public:
  explicit Visibility(const Subject& subject);

  /// The marks are all the visible ones of that process.
  bool matters(ProcessId id, const Marks& before, const Marks& after);

private:
  std::optional<MarkCondition> goal_;
  absl::flat_hash_map<std::tuple<ProcessId, Marks, Marks>, bool> known_;
};

} // namespace icm

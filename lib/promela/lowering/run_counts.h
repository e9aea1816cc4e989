// Runs one process on the values that are known, to see how often it can pass each `run`.
#pragma once

#include "promela/values.h"

namespace icm::promela {

struct RunSite {
  const Transition* run = nullptr;
  bool isCounted = true;
  /// For each execution, the arguments.
  std::vector<std::vector<Values>> executions;
};

struct Creator {
  const Proctype& proctype;
  /// The scalars that only this process changes, with their first values.
  std::map<VariableId, std::optional<int64_t>> own;
  /// What is known of any other leaf. It is given the way to evaluate an index.
  absl::FunctionRef<Values(const Term&, Leaves)> others;
};

/// By their sites.
std::map<uint32_t, RunSite> countRuns(const Program& program, const Creator& creator);

} // namespace icm::promela

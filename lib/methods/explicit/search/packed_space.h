// The configurations of a Subject in one layout, with an Expander for each thread.
#pragma once

#include "methods/explicit/expander.h"
#include "support/crew.h"

#include <absl/functional/function_ref.h>

namespace icm {

class PackedSpace {
public:
  PackedSpace(Subject& searched, const Aim& sought, Layout chosen, Engines& shared, Budget& limits);

  /// Made when its thread first asks.
  [[gnu::noinline]] Expander& expander(unsigned worker = 0);
  /// Shares `tasks` among the threads. Together they expand about `count` configurations.
  void share(size_t tasks, size_t count, const Crew::Task& task);
  /// Null unless there are other ranks.
  [[nodiscard]] Job* job() const;
  /// Of all threads, and of other ranks as far as it has been told.
  [[nodiscard]] Shortage shortage() const;
  void addShortage(const Shortage& more) { elsewhere_.add(more); }
  // These two tick the budget. The second has the steps of all since its last call, and may
  // compile.
  void countConfigurations(uint64_t count);
  void countSteps(uint64_t steps);
  /// How many configurations to expand between two looks at the budget.
  [[nodiscard]] size_t batchSize() const;

  /// Is given successors, and gives the indices of those that will do.
  using Picker = absl::FunctionRef<std::vector<uint32_t>(Configurations)>;
  /// The first step from `source` to a configuration that will do, and the key of that.
  std::pair<PackedStep, uint64_t> stepFrom(uint64_t source, Picker pick);
  /// Each of `keys` must be a successor of the one before. `loopStart` is as in PackedRun. The run
  /// has no trace of the automaton. It heeds the limits of the budget, and does not tick it.
  PackedRun runAlong(std::span<const uint64_t> keys, size_t loopStart);

  Subject& subject;
  const Aim& aim;
  const Layout layout;
  Engines& engines;
  Budget& budget;
  Crew crew;
  KeyTree tree;

private:
  [[nodiscard]] uint64_t workPerStep() const;

  Shortage elsewhere_;
  std::vector<std::unique_ptr<Expander>> expanders_;
  uint64_t expanded_ = 0;
  uint64_t unpaidConfigurations_ = 0;
  uint64_t fanOut_ = 0; ///< The steps of a configuration of the last level.
  uint64_t prepaid_ = 0;
};

} // namespace icm

// Searches the configurations of one StepCode breadth first, a *level* at a time. A round has two
// phases, and threads share each: a part of the level is expanded into keys sorted by shard, and
// then each shard takes in its own. What a level holds does not depend on the number of threads,
// and neither does anything that this class gives.
#pragma once

#include "methods/engine/engines.h"
#include "methods/explicit/key_tree.h"
#include "methods/explicit/packed_task.h"
#include "methods/explicit/seen_set.h"
#include "support/crew.h"

#include <absl/container/flat_hash_map.h>

#include <set>

namespace icm {

using PackedConfiguration = std::vector<uint64_t>;

/// The keys of the levels so far.
struct History {
  BigArray<uint64_t> keys;
  std::vector<size_t> levelEnds;
};

class LevelSearch {
public:
  /// The history is dropped once it has more than `historyLimit` keys.
  LevelSearch(const PackedTask& task, StepCode code, size_t historyLimit, Engines& engines,
              Budget& budget);

  /// Runs until no level is left, or to the end of one that has a goal or an overflow. If the
  /// budget cuts it short, it can be called again.
  void run();

  [[nodiscard]] const StepCode& code() const { return code_; }
  [[nodiscard]] const KeyTree& tree() const { return tree_; }
  [[nodiscard]] const std::optional<History>& history() const { return history_; }
  /// The greatest one in the last level, or an empty one.
  [[nodiscard]] const PackedConfiguration& goal() const { return workers_[0].goal; }
  /// The channels that have too few cells.
  [[nodiscard]] const std::set<ChannelId>& overflows() const { return workers_[0].overflows; }
  [[nodiscard]] uint64_t size() const { return size_; }
  [[nodiscard]] uint64_t flagsOf(const uint64_t* configuration) const;

private:
  struct alignas(64) Worker {
    std::vector<Delta> deltas;
    std::array<BigArray<uint64_t>, ShardCount> successors;
    absl::flat_hash_map<uint64_t, bool> isGoal; ///< By flags.
    uint64_t steps = 0;
    PackedConfiguration goal;
    std::set<ChannelId> overflows;
  };
  using Keys = std::span<const uint64_t>;

  void considerCompiling();
  bool isGoal(Worker& worker, uint64_t flags) const;
  void expand(Worker& worker, Keys keys);
  [[nodiscard]] size_t mostForOneShard() const;
  void absorb(size_t shard);
  /// Gives how many configurations it expanded.
  size_t runRound();
  /// Gives how many steps led out of the level.
  uint64_t endLevel();

  const PackedTask& task_;
  const StepCode code_;
  Engines& engines_;
  Budget& budget_;
  std::vector<uint32_t> flagged_; ///< The processes that have a flag that is looked at always.
  StepFunction function_ = nullptr;
  uint64_t interpretedSteps_ = 0;
  KeyTree tree_;
  SeenSet seen_;
  std::array<BigArray<uint64_t>, ShardCount> level_;
  std::array<BigArray<uint64_t>, ShardCount> nextLevel_;
  size_t shard_ = 0; ///< With `place_`, where the next round starts in `level_`.
  size_t place_ = 0;
  uint64_t size_ = 0;
  bool isOver_ = false;
  size_t historyLimit_;
  std::optional<History> history_ = History();
  std::vector<Keys> chunks_;
  std::vector<Worker> workers_;
  Crew crew_;
};

} // namespace icm

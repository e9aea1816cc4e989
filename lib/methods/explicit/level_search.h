// Searches a PackedSpace breadth first, a *level* at a time. A round has two phases, and threads
// share each: a part of the level is expanded into keys sorted by shard, and then each shard takes
// in its own. What a level holds does not depend on the number of threads, and neither does
// anything that this class gives.
//
// Cycles are found by the same rounds, with OWCTY (Cerna and Pelanek): count the steps into each
// configuration, and take away those with none, level by level. What is left lies on or behind a
// cycle. If only some accept, keep what those reach, and do it again.
#pragma once

#include "methods/explicit/packed_space.h"
#include "methods/explicit/seen_set.h"

#include <atomic>

namespace icm {

class LevelSearch {
public:
  enum class Outcome : uint8_t {
    Paused,
    Found, ///< For a cycle: there is one, or it would take too many passes to rule that out.
    None,
    Shortage,
  };

  /// The levels are kept for path() until they have more than `historyLimit` keys.
  LevelSearch(PackedSpace& space, uint64_t initial, size_t historyLimit);

  /// Pauses after the level that brings it to `pauseAt` configurations. If the budget cuts it
  /// short, it can be called again.
  Outcome run(uint64_t pauseAt);
  [[nodiscard]] uint64_t size() const { return size_; }
  /// Of the steps from the first configurations, the share that the reduction left out.
  [[nodiscard]] double shareLeftOut() const {
    return 1 - (static_cast<double>(1 + trialTaken_) / static_cast<double>(1 + trialAll_));
  }
  /// The keys of the first of the shortest runs to a goal. Nothing if the levels were not kept.
  std::optional<std::vector<uint64_t>> path();

  /// Up to so many configurations, it measures shareLeftOut().
  static constexpr uint64_t TrialSize = 2048;

private:
  enum class Pass : uint8_t { Explore, Trim, Spread };
  using Shards = std::array<BigArray<uint64_t>, ShardCount>;
  using Keys = std::span<const uint64_t>;
  struct alignas(64) Worker {
    std::array<BigArray<HashedKey>, ShardCount> successors;
    std::vector<uint64_t> goals;
    uint64_t steps = 0;
    uint64_t allSteps = 0;
  };

  [[nodiscard]] bool seeksCycle() const {
    return aim_.kind == Aim::Kind::InfiniteRun || aim_.kind == Aim::Kind::AcceptingCycle;
  }
  void expand(unsigned id, Keys keys);
  void absorb(size_t shard, std::span<const HashedKey> keys);
  void runRound();
  /// Makes the next level the current one, and gives its size.
  uint64_t advance();
  void endLevel();
  void startPass(Pass pass);

  PackedSpace& space_;
  const Aim& aim_;
  /// A value is the level of a key if the aim postpones. For a cycle it is one more than the steps
  /// into it, or 0 once it is taken away.
  SeenSet seen_;
  Shards level_;
  Shards nextLevel_;
  uint32_t depth_ = 1;
  size_t shard_ = 0; ///< With `place_`, where the next round starts in `level_`.
  size_t place_ = 0;
  uint64_t levelSize_ = 0;
  uint64_t size_ = 0;
  Outcome outcome_ = Outcome::Paused;
  std::vector<Worker> workers_;
  std::vector<Keys> chunks_;
  std::atomic<bool> hasGoal_ = false;
  bool isOnTrial_;
  uint64_t trialTaken_ = 0;
  uint64_t trialAll_ = 0;

  Pass pass_ = Pass::Explore;
  uint64_t left_ = 0; ///< Configurations that have not been taken away.
  uint64_t leftAfterTrim_ = 0;
  unsigned trims_ = 0;

  size_t historyLimit_;
  BigArray<uint64_t> history_;
  std::vector<size_t> levelStarts_;
};

} // namespace icm

// Searches a PackedSpace breadth first, a *level* at a time. Its partitions hold the configurations
// and do the work, and this class tells them what comes next. What a level holds does not depend on
// the number of threads or ranks, and neither does anything that this class gives or counts.
//
// Cycles are found by the same rounds, with OWCTY (Cerna and Pelanek): count the steps into each
// configuration, and take away those with none, level by level. What is left lies on or behind a
// cycle. If only some accept, keep what those reach, and do it again.
//
// With an automaton, the first pass keeps what accepts, so exploring need count no steps. It can
// then be suspended for the passes, and is, each time that the space has grown fourfold.
#pragma once

#include "methods/explicit/search/ownership.h"
#include "methods/explicit/search/partitions.h"

namespace icm {

class LevelSearch {
public:
  enum class Outcome : uint8_t {
    Paused,
    Found,
    None,
    Shortage,
    Tangled, ///< It would take too many passes to find out whether there is a cycle.
  };
  struct Options {
    size_t historyLimit = 0; ///< The levels are kept until they have more keys than this.
    /// With one, it stops after the level that brings it to so many configurations, and looks for
    /// a cycle among those. The budget then does not count them.
    std::optional<uint64_t> horizon;
    uint64_t suspendAt = 0; ///< For the first time.
  };

  LevelSearch(PackedSpace& space, uint64_t initial, Options options);

  /// Pauses after the level that brings it to `pauseAt` configurations. If the budget cuts it
  /// short, it can be called again.
  Outcome run(uint64_t pauseAt);
  [[nodiscard]] uint64_t size() const { return size_; }
  [[nodiscard]] bool hasReachedHorizon() const {
    return size_ >= options_.horizon.value_or(size_ + 1);
  }
  /// Of the steps from the first configurations, the share that the reduction left out.
  [[nodiscard]] double shareLeftOut() const {
    return 1 - (static_cast<double>(1 + trialTaken_) / static_cast<double>(1 + trialAll_));
  }

  /// Whether it has kept its levels, as takeWitness() needs.
  [[nodiscard]] bool hasHistory() const { return size_ <= options_.historyLimit; }
  /// Once it has found one: the first of the shortest runs to a goal, or to the first configuration
  /// that accepts and is on a cycle, with a shortest loop. No turn ends meanwhile: the work is
  /// added to `work`, and not ticked. It uses the search up.
  PackedRun takeWitness(uint64_t& work);

  /// Up to so many configurations, it measures shareLeftOut().
  static constexpr uint64_t TrialSize = 2048;

private:
  /// That configuration is the next level.
  void start(LevelPass pass, uint64_t key);
  void runRound();
  /// Makes the next level the current one.
  void takeNextLevel(uint64_t steps);
  /// The same, and counts it. It gives its size.
  uint64_t advance(uint64_t steps = 0);
  void endLevel();
  /// After a pass that has no next level.
  void endPass();
  void startPass(LevelPass pass);
  [[nodiscard]] uint64_t mostTrims() const;

  /// If other owners are better, it explores again as far as it has come, and counts none of that.
  void reassign();
  /// Expands the rest of a level that the budget is not ticked for.
  void finishLevel(uint64_t size);
  /// Expands a level of a sweep or a trace.
  void runLevel(uint64_t size);
  /// The length of the shortest loop through it, or 0. All that it reaches is taken away.
  size_t sweepFrom(uint64_t candidate);
  /// Adds the run from the last of `keys` to a goal in level `depth` of `pass`.
  void trace(LevelPass pass, size_t depth, std::vector<uint64_t>& keys);

  PackedSpace& space_;
  const Aim& aim_;
  uint64_t initial_;
  Options options_;
  Partitions partitions_;
  Ownership ownership_;
  Outcome outcome_ = Outcome::Paused;
  LevelPass pass_ = LevelPass::Explore;
  size_t levels_ = 0; ///< Those that were explored.
  size_t levelsToRedo_ = 0;
  uint64_t size_ = 0;
  uint64_t levelSize_ = 0;
  LevelReport level_; ///< Of its rounds so far.
  uint64_t paid_ = 0; ///< Of its configurations, those that the budget has been ticked for.
  bool isOnTrial_;
  uint64_t trialTaken_ = 0;
  uint64_t trialAll_ = 0;

  uint64_t left_ = 0; ///< Configurations that have not been taken away.
  uint64_t leftAfterTrim_ = 0;
  unsigned trims_ = 0;
  uint64_t suspendAt_;
  bool isSuspended_ = false;
  uint64_t workOfWitness_ = 0;
};

} // namespace icm

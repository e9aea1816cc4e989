// What a LevelSearch tells each Partition to do, and what it hears back.
#pragma once

#include "support/parcel.h"

namespace icm {

/// What becomes of the successors of a level.
enum class LevelPass : uint8_t {
  Explore, ///< The new ones are the next level.
  Close,   ///< The same, but none is new: the search has come to its horizon.
  Trim,   ///< Each has a step less into it. Those with none are taken away, and are the next level.
  Spread, ///< From those that accept, it counts the steps again.
  Sweep,  ///< Takes away all that a candidate reaches, until it comes to that again.
  Trace,  ///< Goes back through stored levels, and keeps the configurations that lead to a goal.
};

struct LevelOrder {
  enum class Kind : uint8_t {
    Start,      ///< Its configuration is the next level, of `pass`: Explore or Sweep.
    StartPass,  ///< Of any other kind.
    Round,      ///< Expands up to `number` configurations.
    TrialRound, ///< The same, and counts the steps that the reduction leaves out too.
    Advance,    ///< Goes to the next level. `number` is the steps of the last one, on all ranks.
    Suspend,    ///< Puts the level aside, for passes that look for a cycle in what there is so far.
    Resume,     ///< After those, it goes on with that level.
    Forget,     ///< Stores no more levels, and drops those that it has.
    Reassign,   ///< Drops all that it has explored. From now on, node `number` picks the owners.
    Offer,      ///< Names a candidate: one of level `number` that accepts, and is not taken away.
    Retrace,    ///< The goals end a run through the levels of `pass`: Explore or Sweep.
    StepBack,   ///< Goes to level `number` of that run.
    Pick,       ///< Says which of its configurations lead on to a goal, from level `number`.
  };

  Kind kind = Kind::Round;
  LevelPass pass = LevelPass::Explore;
  uint64_t number = 0;
  Parcel configurations;
};

/// It adds up over the ranks.
struct LevelReport {
  void add(LevelReport other) {
    count += other.count;
    largest = std::max(largest, other.largest);
    steps += other.steps;
    allSteps += other.allSteps;
    isBusy = isBusy || other.isBusy;
    hasGoal = hasGoal || other.hasGoal;
    picks.insert(picks.end(), other.picks.begin(), other.picks.end());
    if (other.count > 0 && other.fingerprint <= fingerprint) {
      fingerprint = other.fingerprint;
      candidate = std::move(other.candidate);
    }
  }

  uint64_t count = 0; ///< Of the configurations that were expanded, are the level, or are offered.
  uint64_t largest = 0; ///< Of the ranks' parts of the level.
  uint64_t steps = 0;
  uint64_t allSteps = 0; ///< With those that the reduction left out.
  bool isBusy = false;   ///< The level needs another round.
  bool hasGoal = false;
  std::vector<uint32_t> picks;
  uint64_t fingerprint = ~uint64_t{0}; ///< Of the candidate. The least is taken.
  Parcel candidate;
};

} // namespace icm

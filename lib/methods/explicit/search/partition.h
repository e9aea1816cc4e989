// The configurations of a LevelSearch that one rank owns: with a single process, all of them.
//
// A *round* has two phases, and threads share each: a part of the level is expanded, and the
// successors go by Post. Then each shard takes in its own.
#pragma once

#include "methods/explicit/search/orders.h"
#include "methods/explicit/search/post.h"
#include "methods/explicit/search/trail.h"

namespace icm {

class Partition {
public:
  explicit Partition(PackedSpace& space);

  /// Every rank must be given the same orders.
  LevelReport obey(LevelOrder order);
  /// How often it exchanges parcels for that.
  [[nodiscard]] unsigned exchangesFor(const LevelOrder& order) const;

private:
  using Keys = std::span<const uint64_t>;
  using Shards = std::array<BigArray<uint64_t>, ShardCount>;
  struct Chunk {
    Keys keys;
    size_t first; ///< In `questions_`.
  };
  /// What one configuration of a round wants to know of its successors.
  struct Question {
    bool isAsked = false;
    uint8_t answer = 0;
  };
  struct alignas(64) Worker {
    std::vector<uint64_t> goals;
    uint64_t steps = 0;
    uint64_t allSteps = 0;
  };

  [[nodiscard]] bool explores() const { return pass_ <= LevelPass::Close; }
  [[nodiscard]] bool asks() const {
    return pass_ == LevelPass::Trace || (explores() && aim_.postpones());
  }
  /// The value of a key that is not in the next level, while the aim postpones.
  [[nodiscard]] uint32_t oldValue() const { return aim_.seeksCycle() ? 1 : 0; }

  void start(LevelPass pass, Parcel& configuration);
  void startPass(LevelPass pass);
  void resume();
  LevelReport runRound(size_t most, bool isOnTrial);
  size_t cutChunks(size_t most);
  void expand(unsigned id, const Chunk& chunk, bool isOnTrial);
  void expandFully(unsigned id, Keys keys);
  void trace(unsigned id, const Chunk& chunk);
  template <class Item>
  void absorb(size_t shard, std::span<const Item> items);
  void heedAnswers();
  void advance();
  void reassign(uint32_t node);
  LevelReport offer(size_t depth);
  uint64_t stepBack(size_t depth);
  LevelReport pick(size_t depth, Parcel& configurations);

  PackedSpace& space_;
  const Aim& aim_;
  Post post_;
  /// While an aim that postpones explores, a value says whether its key is in the next level. Else,
  /// for a cycle, it is one more than the steps into it, or 0 once it is taken away. A trace has
  /// just the configurations here that lead on from its next level.
  SeenSet seen_;
  LevelPass pass_ = LevelPass::Explore;
  Shards level_;
  Shards nextLevel_;
  Shards suspended_;
  uint64_t levelSize_ = 0;
  size_t shard_ = 0; ///< With `place_`, where the next round starts in `level_`.
  size_t place_ = 0;
  std::vector<Worker> workers_;
  std::vector<Chunk> chunks_;
  std::vector<Question> questions_;
  std::vector<uint64_t> postponers_; ///< Those that break the cycle proviso, and are not done.
  SeenSet unreduced_{SeenSet::Values::None}; ///< All that have, with the state Buchi::Scout.
  std::atomic<bool> hasGoal_ = false;

  bool keepsLevels_ = true;
  Trail explored_;
  Trail swept_;
  Trail* retraced_ = &explored_;
  std::vector<uint64_t> goals_;  ///< For a sweep, its candidate.
  std::vector<uint64_t> useful_; ///< Those of the level of a trace that lead on.
  size_t depthOfCandidates_ = ~size_t{0};
  std::vector<std::pair<uint64_t, uint64_t>> candidates_; ///< Fingerprints and keys, descending.
};

} // namespace icm

#include "methods/explicit/level_search.h"

#include <absl/container/flat_hash_set.h>

namespace icm {
namespace {

constexpr size_t ChunksPerRound = 128;
/// Each pass may take away only a few configurations. Tarjan's algorithm then does better.
constexpr unsigned MostTrims = 8;
constexpr uint32_t NoStepsIn = 1;

} // namespace

LevelSearch::LevelSearch(PackedSpace& space, uint64_t initial, size_t historyLimit)
    : space_(space), aim_(space.aim), seen_(seeksCycle() || aim_.postpones()),
      workers_(space.engines.options.threads), isOnTrial_(aim_.reduces),
      historyLimit_(seeksCycle() ? 0 : historyLimit) {
  seen_.reserve(1, space.crew);
  const HashedKey hashed(initial);
  seen_.add(hashed.shard(), {&hashed, 1}, [&](HashedKey, bool, size_t place) {
    if (seeksCycle() || aim_.postpones())
      seen_.valueAt(place) = seeksCycle() ? NoStepsIn : depth_;
  });
  nextLevel_.at(hashed.shard()).append(initial);
  advance();
}

[[gnu::flatten]] void LevelSearch::expand(unsigned id, Keys keys) {
  Worker& worker = workers_[id];
  Expander& expander = space_.expander(id);
  const auto isNew = [&](uint64_t key) {
    const uint32_t level = seen_.valueOf(HashedKey(key));
    return level == 0 || level > depth_;
  };
  for (size_t index = 0; index < keys.size(); ++index) {
    const uint64_t key = keys[index];
    expander.prefetch(keys[std::min(index + 2, keys.size() - 1)]);
    expander.open(key);
    bool isGoal = aim_.kind == Aim::Kind::Goal && expander.isGoal();
    if (!isGoal && (aim_.kind != Aim::Kind::Goal || !hasGoal_.load(std::memory_order_relaxed))) {
      Keys successors = expander.successors(true);
      // The cycle proviso: one step that is taken must lead on to the next level.
      if (expander.isPostponing() && std::ranges::none_of(successors, isNew))
        successors = expander.successors(false);
      worker.steps += successors.size();
      for (const uint64_t successor : successors) {
        const HashedKey hashed(successor);
        worker.successors[hashed.shard()].append(hashed);
      }
      if (isOnTrial_)
        worker.allSteps += expander.countAll();
      isGoal = aim_.kind == Aim::Kind::Deadlock && expander.isStuck();
    }
    if (isGoal) {
      worker.goals.push_back(key);
      hasGoal_ = true;
    }
  }
}

void LevelSearch::absorb(size_t shard, std::span<const HashedKey> keys) {
  BigArray<uint64_t>& next = nextLevel_.at(shard);
  uint64_t* const first = next.extend(keys.size());
  uint64_t* end = first;
  // `isNext` updates the value of a key, and says whether that belongs to the next level.
  const auto addWhere = [&](auto isNext) {
    seen_.add(shard, keys, [&](HashedKey key, bool isNew, size_t place) {
      if (isNext(isNew, place))
        *end++ = key.key();
    });
  };
  if (pass_ == Pass::Trim)
    addWhere([&](bool, size_t place) {
      uint32_t& value = seen_.valueAt(place);
      value = value == NoStepsIn + 1 ? 0 : value - 1;
      return value == 0;
    });
  else if (seeksCycle())
    addWhere([&](bool, size_t place) {
      uint32_t& value = seen_.valueAt(place);
      return std::exchange(value, std::max(value, NoStepsIn) + 1) == 0;
    });
  else if (aim_.postpones())
    addWhere([&](bool isNew, size_t place) {
      if (isNew)
        seen_.valueAt(place) = depth_ + 1;
      return isNew;
    });
  else
    addWhere([](bool isNew, size_t) { return isNew; });
  next.shrinkTo(end - next.data());
}

void LevelSearch::runRound() {
  const size_t most = space_.batchSize();
  const size_t chunkSize = 1 + (std::min<size_t>(most, levelSize_) / ChunksPerRound);
  size_t count = 0;
  chunks_.clear();
  while (shard_ < ShardCount && count < most) {
    const BigArray<uint64_t>& keys = level_.at(shard_);
    const size_t taken = std::min({keys.size() - place_, chunkSize, most - count});
    if (taken > 0)
      chunks_.emplace_back(keys.data() + place_, taken);
    count += taken;
    if (place_ += taken; place_ == keys.size()) {
      ++shard_;
      place_ = 0;
    }
  }
  space_.share(chunks_.size(), count,
               [&](unsigned worker, size_t chunk) { expand(worker, chunks_[chunk]); });

  std::array<size_t, ShardCount> counts{};
  for (const Worker& worker : workers_)
    for (size_t shard = 0; shard < ShardCount; ++shard)
      counts[shard] += worker.successors[shard].size();
  seen_.reserve(pass_ == Pass::Explore ? std::ranges::max(counts) : 0, space_.crew);
  space_.crew.run(
      ShardCount,
      [&](unsigned, size_t shard) {
        for (size_t id = 0; id < workers_.size() && counts[shard] > 0; ++id) {
          BigArray<HashedKey>& keys = workers_[id].successors.at(shard);
          absorb(shard, {keys.data(), keys.size()});
          keys.shrinkTo(0);
        }
      },
      count >= space_.engines.options.leastToShare);
  space_.countConfigurations(count);
}

uint64_t LevelSearch::advance() {
  levelSize_ = 0;
  for (size_t shard = 0; shard < ShardCount; ++shard) {
    level_.at(shard).shrinkTo(0);
    std::swap(level_.at(shard), nextLevel_.at(shard));
    levelSize_ += level_.at(shard).size();
  }
  shard_ = place_ = 0;
  left_ = pass_ == Pass::Trim ? left_ - levelSize_ : left_ + levelSize_;
  if (pass_ != Pass::Explore)
    return levelSize_;
  size_ += levelSize_;
  space_.budget.countStates(levelSize_);
  if (size_ > historyLimit_) {
    history_ = {};
    levelStarts_.clear();
    return levelSize_;
  }
  levelStarts_.push_back(history_.size());
  for (const BigArray<uint64_t>& keys : level_)
    for (const uint64_t key : keys)
      history_.append(key);
  return levelSize_;
}

void LevelSearch::startPass(Pass pass) {
  pass_ = pass;
  space_.share(ShardCount, left_, [&](unsigned worker, size_t shard) {
    seen_.forEachValued(shard, [&](uint64_t key, uint32_t& value) {
      if (pass == Pass::Trim && value != NoStepsIn)
        return;
      value = 0;
      if (pass == Pass::Spread) {
        space_.expander(worker).open(key);
        if (!space_.expander(worker).isGoal())
          return;
        value = NoStepsIn;
      }
      nextLevel_.at(shard).append(key);
    });
  });
  if (pass == Pass::Spread)
    left_ = 0;
  advance();
}

// Only whole rounds and levels count as work, since those are the same with any number of threads.
void LevelSearch::endLevel() {
  uint64_t steps = 0;
  for (Worker& worker : workers_) {
    steps += std::exchange(worker.steps, 0);
    trialAll_ += std::exchange(worker.allSteps, 0);
  }
  if (hasGoal_ || space_.shortage().isAny()) {
    outcome_ = hasGoal_ ? Outcome::Found : Outcome::Shortage;
    return;
  }
  trialTaken_ += isOnTrial_ ? steps : 0;
  ++depth_;
  if (advance() > 0)
    isOnTrial_ = isOnTrial_ && size_ < TrialSize;
  else if (!seeksCycle() || left_ == 0)
    outcome_ = Outcome::None;
  else if (pass_ != Pass::Trim)
    startPass(Pass::Trim);
  else if (aim_.kind == Aim::Kind::InfiniteRun || std::exchange(leftAfterTrim_, left_) == left_ ||
           ++trims_ == MostTrims)
    outcome_ = Outcome::Found;
  else
    startPass(Pass::Spread);
  space_.countSteps(steps);
}

LevelSearch::Outcome LevelSearch::run(uint64_t pauseAt) {
  while (outcome_ == Outcome::Paused && size_ < pauseAt)
    if (shard_ < ShardCount)
      runRound();
    else
      endLevel();
  return outcome_;
}

// No way back is stored. So it goes through the levels from the last one, keeps the configurations
// that lead to a goal, and then takes the first step to one of those each time.
std::optional<std::vector<uint64_t>> LevelSearch::path() {
  if (levelStarts_.empty())
    return std::nullopt;
  absl::flat_hash_map<uint64_t, size_t> useful; // With their levels.
  for (const Worker& worker : workers_)
    for (const uint64_t key : worker.goals)
      useful[key] = levelStarts_.size() - 1;
  const auto isUsefulAt = [&](size_t depth) {
    return [&useful, depth](uint64_t key) {
      const auto found = useful.find(key);
      return found != useful.end() && found->second == depth;
    };
  };
  for (size_t depth = levelStarts_.size() - 1; depth-- > 0;)
    for (size_t first = levelStarts_[depth]; first < levelStarts_[depth + 1];) {
      const Keys keys(&history_[first],
                      std::min(space_.batchSize(), levelStarts_[depth + 1] - first));
      std::vector<uint8_t> leadsOn(keys.size());
      space_.share(ChunksPerRound, keys.size(), [&](unsigned worker, size_t chunk) {
        Expander& expander = space_.expander(worker);
        for (size_t index = keys.size() * chunk / ChunksPerRound;
             index < keys.size() * (chunk + 1) / ChunksPerRound; ++index) {
          expander.open(keys[index]);
          leadsOn[index] =
              std::ranges::any_of(expander.allSuccessors(nullptr), isUsefulAt(depth + 1)) ? 1 : 0;
        }
      });
      for (size_t index = 0; index < keys.size(); ++index)
        if (leadsOn[index] != 0)
          useful[keys[index]] = depth;
      first += keys.size();
      space_.budget.tick(keys.size());
    }
  std::vector<uint64_t> keys{history_[0]};
  while (keys.size() < levelStarts_.size())
    keys.push_back(space_.stepFrom(keys.back(), isUsefulAt(keys.size())).second);
  return keys;
}

} // namespace icm

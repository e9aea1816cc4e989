#include "methods/explicit/search/partition.h"

namespace icm {
namespace {

constexpr size_t ChunksPerRound = 128;
constexpr size_t PostponersPerTask = 128;
constexpr uint32_t NoStepsIn = 1;
/// A larger part of a level gives its memory back as soon as it is expanded.
constexpr size_t MostKeysOfReusedShard = 1 << 12;

SeenSet::Values valuesFor(const Aim& aim) {
  if (aim.seeksCycle())
    return SeenSet::Values::Numbers;
  return aim.postpones() ? SeenSet::Values::Flags : SeenSet::Values::None;
}

} // namespace

Partition::Partition(PackedSpace& space)
    : space_(space), aim_(space.aim), post_(space), seen_(valuesFor(aim_)),
      workers_(space.engines.options.threads) {}

unsigned Partition::exchangesFor(const LevelOrder& order) const {
  if (order.kind != LevelOrder::Kind::Round && order.kind != LevelOrder::Kind::TrialRound)
    return 0;
  return asks() ? 2 : 1;
}

LevelReport Partition::obey(LevelOrder order) {
  switch (order.kind) {
  case LevelOrder::Kind::Start: start(order.pass, order.configurations); break;
  case LevelOrder::Kind::StartPass: startPass(order.pass); break;
  case LevelOrder::Kind::Round: return runRound(order.number, false);
  case LevelOrder::Kind::TrialRound: return runRound(order.number, true);
  case LevelOrder::Kind::Advance: advance(); return {levelSize_, levelSize_};
  case LevelOrder::Kind::Suspend: suspended_ = std::exchange(level_, {}); break;
  case LevelOrder::Kind::Resume: resume(); return {levelSize_};
  case LevelOrder::Kind::Forget:
    keepsLevels_ = false;
    explored_ = {};
    break;
  case LevelOrder::Kind::Reassign: reassign(order.number); break;
  case LevelOrder::Kind::Offer: return offer(order.number);
  case LevelOrder::Kind::Retrace:
    retraced_ = order.pass == LevelPass::Sweep ? &swept_ : &explored_;
    pass_ = LevelPass::Trace;
    level_ = {};
    nextLevel_ = {};
    postponers_.clear();
    useful_ = goals_;
    break;
  case LevelOrder::Kind::StepBack: return {stepBack(order.number)};
  case LevelOrder::Kind::Pick: return pick(order.number, order.configurations);
  }
  return {};
}

void Partition::start(LevelPass pass, Parcel& configuration) {
  pass_ = pass;
  hasGoal_ = false;
  swept_ = {};
  for (const uint64_t tried : std::exchange(goals_, {}))
    seen_.update(shardOf(tried), Keys(&tried, 1), false,
                 [](uint64_t, bool, uint32_t& value) { value = 0; });
  const uint64_t* words = takeConfigurations(configuration, space_)[0];
  const uint64_t key = post_.owns(words) ? space_.tree.keyOf(words) : 0;
  if (pass == LevelPass::Explore)
    seen_.reserve(1, {key}, space_.crew, space_.budget);
  if (!post_.owns(words))
    return;
  nextLevel_.at(shardOf(key)).append(key);
  if (pass == LevelPass::Sweep)
    goals_ = {key};
  else
    seen_.update(shardOf(key), Keys(&key, 1), true,
                 [&](uint64_t, bool, uint32_t& value) { value = oldValue(); });
}

void Partition::startPass(LevelPass pass) {
  pass_ = pass;
  if (pass == LevelPass::Close)
    return;
  space_.share(ShardCount, seen_.size(), [&](unsigned worker, size_t shard) {
    seen_.forEach(shard, [&](uint64_t key, uint32_t& value) {
      if (pass == LevelPass::Trim ? value != NoStepsIn : value == 0)
        return;
      value = 0;
      if (pass == LevelPass::Spread) {
        if (!space_.expander(worker).accepts(key))
          return;
        value = NoStepsIn;
      }
      nextLevel_.at(shard).append(key);
    });
  });
}

void Partition::resume() {
  pass_ = LevelPass::Explore;
  space_.share(ShardCount, seen_.size(), [&](unsigned, size_t shard) {
    seen_.forEach(shard, [old = oldValue()](uint64_t, uint32_t& value) { value = old; });
  });
  level_ = std::exchange(suspended_, {});
  levelSize_ = shard_ = place_ = 0;
  for (const BigArray<uint64_t>& keys : level_)
    levelSize_ += keys.size();
}

[[gnu::flatten]] void Partition::expand(unsigned id, const Chunk& chunk, bool isOnTrial) {
  Worker& worker = workers_[id];
  Expander& expander = space_.expander(id);
  const Keys keys = chunk.keys;
  for (size_t index = 0; index < keys.size(); ++index) {
    const uint64_t key = keys[index];
    expander.prefetch(keys[std::min(index + 2, keys.size() - 1)]);
    expander.open(key);
    bool isGoal = aim_.kind == Aim::Kind::Goal && expander.isGoal();
    if (!isGoal && (aim_.kind != Aim::Kind::Goal || !hasGoal_.load(std::memory_order_relaxed))) {
      Configurations successors = expander.successors(true);
      uint8_t* answer = nullptr;
      if (expander.isPostponing() && expander.isScout()) {
        questions_[chunk.first + index].isAsked = true;
        answer = &questions_[chunk.first + index].answer;
      } else if (expander.isPostponing() && unreduced_.valueOf(expander.keyOfScout())) {
        successors = expander.successors(false);
      }
      worker.steps += successors.size();
      post_.send(id, expander, successors, answer);
      if (isOnTrial)
        worker.allSteps += expander.countAll();
      isGoal = aim_.kind == Aim::Kind::Deadlock && expander.isStuck();
    }
    if (isGoal) {
      worker.goals.push_back(key);
      hasGoal_ = true;
    }
  }
}

void Partition::expandFully(unsigned id, Keys keys) {
  Expander& expander = space_.expander(id);
  for (const uint64_t key : keys) {
    expander.open(key);
    const size_t counted = expander.successors(true).size();
    const Configurations successors = expander.successors(false);
    workers_[id].steps += successors.size() - counted;
    post_.send(id, expander, successors, nullptr);
  }
}

void Partition::trace(unsigned id, const Chunk& chunk) {
  Expander& expander = space_.expander(id);
  for (size_t index = 0; index < chunk.keys.size(); ++index) {
    expander.open(chunk.keys[index]);
    Question& question = questions_[chunk.first + index];
    question.isAsked = true;
    post_.send(id, expander, expander.allSuccessors(nullptr), &question.answer);
  }
}

template <class Item>
void Partition::absorb(size_t shard, std::span<const Item> items) {
  BigArray<uint64_t>& next = nextLevel_.at(shard);
  uint64_t* end = next.extend(items.size());
  // `isNext` updates the value of a key, and says whether that belongs to the next level.
  const auto addWhere = [&](auto isNext) {
    seen_.update(shard, items, pass_ == LevelPass::Explore,
                 [&](const Item& item, bool isNew, uint32_t& value) {
                   *end = item;
                   end += isNext(item, isNew, value) ? 1 : 0;
                 });
  };
  const auto answer = []([[maybe_unused]] const Item& item, [[maybe_unused]] bool isYes) {
    if constexpr (std::is_same_v<Item, Post::Query>)
      if (isYes)
        item.sayYes();
  };
  if (pass_ == LevelPass::Trace)
    addWhere([&](const Item& item, bool, uint32_t&) {
      answer(item, true);
      return false;
    });
  else if (pass_ == LevelPass::Sweep)
    addWhere([&](uint64_t key, bool, uint32_t& value) {
      if (!goals_.empty() && key == goals_[0])
        hasGoal_ = true;
      return std::exchange(value, 0) != 0;
    });
  else if (pass_ == LevelPass::Trim)
    addWhere([](uint64_t, bool, uint32_t& value) {
      value = value == NoStepsIn + 1 ? 0 : value - 1;
      return value == 0;
    });
  else if (asks())
    // The cycle proviso. For a goal, one step must lead on to the next level, and else all must.
    addWhere([&, old = oldValue()](const Item& item, bool isNew, uint32_t& value) {
      value = isNew ? old + 1 : value;
      answer(item, (value != old) == (aim_.kind == Aim::Kind::Goal));
      return isNew;
    });
  else if (aim_.seeksCycle())
    addWhere([](uint64_t, bool, uint32_t& value) {
      return std::exchange(value, std::max(value, NoStepsIn) + 1) == 0;
    });
  else
    addWhere([](uint64_t, bool isNew, uint32_t&) { return isNew; });
  next.shrinkTo(end - next.data());
}

void Partition::heedAnswers() {
  std::vector<uint64_t>& chosen = pass_ == LevelPass::Trace ? useful_ : postponers_;
  const bool wanted = pass_ == LevelPass::Trace || aim_.kind != Aim::Kind::Goal;
  for (const auto& [keys, first] : chunks_)
    for (size_t index = 0; index < keys.size(); ++index)
      if (const auto [isAsked, answer] = questions_[first + index];
          isAsked && (answer != 0) == wanted)
        chosen.push_back(keys[index]);
  if (!aim_.automaton.isEmpty())
    unreduced_.add(postponers_, space_.crew, space_.budget);
}

size_t Partition::cutChunks(size_t most) {
  const size_t chunkSize = 1 + (std::min<size_t>(most, levelSize_) / ChunksPerRound);
  size_t count = 0;
  chunks_.clear();
  while (shard_ < ShardCount && count < most) {
    const BigArray<uint64_t>& keys = level_.at(shard_);
    const size_t taken = std::min({keys.size() - place_, chunkSize, most - count});
    if (taken > 0)
      chunks_.push_back({{keys.data() + place_, taken}, count});
    count += taken;
    if (place_ += taken; place_ == keys.size()) {
      ++shard_;
      place_ = 0;
    }
  }
  return count;
}

LevelReport Partition::runRound(size_t most, bool isOnTrial) {
  const size_t firstShard = shard_;
  const size_t count = cutChunks(most);
  questions_.assign(asks() ? count : 0, {});
  const size_t work = count + postponers_.size();
  space_.share(chunks_.size() + ((postponers_.size() + PostponersPerTask - 1) / PostponersPerTask),
               work, [&](unsigned worker, size_t task) {
                 if (task >= chunks_.size()) {
                   const Keys rest =
                       Keys(postponers_).subspan((task - chunks_.size()) * PostponersPerTask);
                   expandFully(worker, rest.first(std::min(rest.size(), PostponersPerTask)));
                 } else if (pass_ == LevelPass::Trace) {
                   trace(worker, chunks_[task]);
                 } else {
                   expand(worker, chunks_[task], isOnTrial);
                 }
               });
  postponers_.clear();

  // All ranks grow their sets in the same round. Else each would wait for every other to do so.
  const SeenSet::Shape shape = post_.deliver(seen_.shapeFor(0, {}));
  const size_t arrived = post_.mostInOneShard();
  if (pass_ == LevelPass::Explore)
    seen_.reserve(arrived, shape, space_.crew, space_.budget);
  space_.crew.run(
      ShardCount,
      [&](unsigned, size_t shard) {
        post_.drain(shard, [&](auto items) { absorb(shard, items); });
      },
      std::max(work, arrived) >= space_.engines.options.leastToShare);
  if (asks()) {
    post_.reply();
    heedAnswers();
  }

  for (BigArray<uint64_t>& keys : std::span(level_).subspan(firstShard, shard_ - firstShard))
    if (keys.size() > MostKeysOfReusedShard)
      keys = {};
  LevelReport report{.count = count, .isBusy = !postponers_.empty(), .hasGoal = hasGoal_};
  for (Worker& worker : workers_) {
    report.steps += std::exchange(worker.steps, 0);
    report.allSteps += std::exchange(worker.allSteps, 0);
    goals_.insert(goals_.end(), worker.goals.begin(), worker.goals.end());
    worker.goals.clear();
  }
  return report;
}

void Partition::advance() {
  levelSize_ = shard_ = place_ = 0;
  for (size_t shard = 0; shard < ShardCount; ++shard) {
    level_.at(shard).shrinkTo(0);
    std::swap(level_.at(shard), nextLevel_.at(shard));
    levelSize_ += level_.at(shard).size();
  }
  if (asks())
    space_.crew.run(
        ShardCount,
        [&](unsigned, size_t shard) {
          if (const Keys keys = std::as_const(level_.at(shard)); !keys.empty())
            seen_.update(shard, keys, false,
                         [old = oldValue()](uint64_t, bool, uint32_t& value) { value = old; });
        },
        levelSize_ >= space_.engines.options.leastToShare);
  if (pass_ == LevelPass::Sweep || (pass_ == LevelPass::Explore && keepsLevels_)) {
    Trail& trail = pass_ == LevelPass::Sweep ? swept_ : explored_;
    trail.startLevel();
    for (const BigArray<uint64_t>& keys : level_)
      trail.add(keys);
  }
}

void Partition::reassign(uint32_t node) {
  post_.pickOwnersBy(node);
  seen_ = SeenSet(valuesFor(aim_));
  unreduced_ = SeenSet(SeenSet::Values::None);
  level_ = {};
  explored_ = {};
}

LevelReport Partition::offer(size_t depth) {
  Expander& expander = space_.expander();
  const auto isLeft = [&](uint64_t key) {
    return seen_.valueOf(key) != 0U && (goals_.empty() || key != goals_[0]);
  };
  if (std::exchange(depthOfCandidates_, depth) != depth) {
    for (const uint64_t key : explored_[depth])
      if (isLeft(key) && expander.accepts(key))
        candidates_.emplace_back(fingerprintOf(expander.words(), space_), key);
    std::ranges::sort(candidates_, std::greater());
  }
  while (!candidates_.empty() && !isLeft(candidates_.back().second))
    candidates_.pop_back();
  if (candidates_.empty())
    return {};
  LevelReport report{.count = 1, .fingerprint = candidates_.back().first};
  expander.open(candidates_.back().second);
  putConfigurations(report.candidate, space_, std::array{Keys(expander.words())});
  return report;
}

uint64_t Partition::stepBack(size_t depth) {
  seen_ = SeenSet(SeenSet::Values::None);
  seen_.add(useful_, space_.crew, space_.budget);
  retraced_->narrow(depth + 1, std::exchange(useful_, {}));
  const Keys keys = (*retraced_)[depth];
  level_[0].shrinkTo(0);
  std::ranges::copy(keys, level_[0].extend(keys.size()));
  shard_ = place_ = 0;
  return levelSize_ = keys.size();
}

LevelReport Partition::pick(size_t depth, Parcel& configurations) {
  const Configurations offered = takeConfigurations(configurations, space_);
  absl::flat_hash_map<uint64_t, std::vector<uint32_t>> indicesOf;
  for (uint32_t index = 0; index < offered.size(); ++index)
    if (post_.owns(offered[index]))
      indicesOf[space_.tree.keyOf(offered[index])].push_back(index);
  LevelReport report;
  for (const uint64_t key : (*retraced_)[depth])
    if (const auto found = indicesOf.find(key); found != indicesOf.end())
      report.picks.insert(report.picks.end(), found->second.begin(), found->second.end());
  return report;
}

} // namespace icm

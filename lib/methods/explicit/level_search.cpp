#include "methods/explicit/level_search.h"

#include "methods/explicit/step_interpreter.h"

namespace icm {
namespace {

/// Bounds the keys between the two phases, so that they stay in the cache.
constexpr size_t DeltasPerRound = size_t{1} << 19;
constexpr size_t ChunksPerRound = 128;
/// Generated code saves little here, and is long. This many steps count as one in a fold.
constexpr uint64_t StepsPerFoldStep = 16;
/// Of each configuration that is expanded, so that a turn lasts about as long as any other
/// method's.
constexpr uint64_t WorkPerWord = 6;
constexpr size_t MaxRememberedFlags = 1 << 12;

} // namespace

LevelSearch::LevelSearch(const PackedTask& task, StepCode code, size_t historyLimit,
                         Engines& engines, Budget& budget)
    : task_(task), code_(std::move(code)), engines_(engines), budget_(budget), tree_(code_.width),
      historyLimit_(historyLimit), workers_(engines.options.threads),
      crew_(engines.options.threads) {
  engines.hasRun = true;
  PackedConfiguration initial(code_.width);
  for (uint32_t index = 0; index < task.processes.size(); ++index) {
    code_.processes[index].state.set(initial.data(), task.processes[index]->initial());
    if (std::ranges::any_of(task.flags[index],
                            [](uint64_t flags) { return (flags & ~PackedTask::Unfinished) != 0; }))
      flagged_.push_back(index);
  }
  const uint64_t key = tree_.keyOf(initial.data());
  seen_.reserve(1, crew_);
  seen_.add(shardOf(key), {&key, 1}, nextLevel_.at(shardOf(key)));
  endLevel();
}

uint64_t LevelSearch::flagsOf(const uint64_t* configuration) const {
  uint64_t flags = 0;
  for (size_t index = 0; index < code_.processes.size(); ++index)
    flags |= task_.flags[index][code_.processes[index].state.of(configuration)];
  return flags;
}

bool LevelSearch::isGoal(Worker& worker, uint64_t flags) const {
  if (worker.isGoal.size() == MaxRememberedFlags)
    worker.isGoal.clear();
  const auto [entry, isNew] = worker.isGoal.try_emplace(flags);
  if (isNew)
    entry->second = task_.isGoal(flags);
  return entry->second;
}

void LevelSearch::expand(Worker& worker, Keys keys) {
  worker.deltas.resize(code_.maxDeltas + 1);
  Delta* deltas = worker.deltas.data();
  KeyTree::Opened source;
  const uint64_t* words = source.words.data();
  const bool seeksDeadlock = !task_.isGoal;
  uint64_t harmlessFlags = ~uint64_t{0};
  for (const uint64_t key : keys) {
    tree_.open(key, source);
    uint64_t flags = 0;
    for (const uint32_t index : flagged_)
      flags |= task_.flags[index][code_.processes[index].state.of(words)];
    uint32_t count = 0;
    if ((flags & PackedTask::Failed) == 0)
      count =
          function_ != nullptr ? function_(words, deltas) : interpretSteps(code_, words, deltas);

    if (seeksDeadlock ? count == 0 && flagsOf(words) == PackedTask::Unfinished
                      : flags != harmlessFlags && isGoal(worker, flags))
      worker.goal = std::max(worker.goal, PackedConfiguration(words, words + code_.width));
    else
      harmlessFlags = flags;
    if (count >= StepCode::Overflow) {
      worker.overflows.insert(count - StepCode::Overflow);
      continue;
    }
    for (const Delta* delta = deltas; delta != deltas + count; ++worker.steps) {
      const uint64_t successor = tree_.keyAfter(source, delta);
      worker.successors[shardOf(successor)].append(successor);
    }
  }
}

void LevelSearch::absorb(size_t shard) {
  for (Worker& worker : workers_) {
    BigArray<uint64_t>& keys = worker.successors.at(shard);
    if (!keys.empty())
      seen_.add(shard, {keys.data(), keys.size()}, nextLevel_.at(shard));
    keys.shrinkTo(0);
  }
}

size_t LevelSearch::mostForOneShard() const {
  std::array<size_t, ShardCount> counts{};
  for (const Worker& worker : workers_)
    for (size_t shard = 0; shard < ShardCount; ++shard)
      counts[shard] += worker.successors[shard].size();
  return std::ranges::max(counts);
}

size_t LevelSearch::runRound() {
  const size_t most = std::max<size_t>(DeltasPerRound / (code_.maxDeltas + 1), 1);
  const size_t chunkSize = 1 + (most / ChunksPerRound);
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
  const bool isShared = count >= engines_.options.leastToShare;
  crew_.run(
      chunks_.size(),
      [&](unsigned worker, size_t chunk) { expand(workers_[worker], chunks_[chunk]); }, isShared);
  tree_.dropOldTables();
  seen_.reserve(mostForOneShard(), crew_);
  crew_.run(ShardCount, [&](unsigned, size_t shard) { absorb(shard); }, isShared);
  return count;
}

uint64_t LevelSearch::endLevel() {
  Worker& first = workers_[0];
  uint64_t steps = 0;
  for (Worker& worker : workers_) {
    steps += std::exchange(worker.steps, 0);
    if (worker.goal > first.goal)
      first.goal = worker.goal;
    if (&worker != &first)
      first.overflows.merge(worker.overflows);
  }
  isOver_ = !first.goal.empty() || !first.overflows.empty();
  if (isOver_)
    return steps;
  const uint64_t before = size_;
  for (size_t shard = 0; shard < ShardCount; ++shard) {
    BigArray<uint64_t>& keys = level_.at(shard);
    keys.shrinkTo(0);
    std::swap(keys, nextLevel_.at(shard));
    size_ += keys.size();
    if (size_ > historyLimit_)
      history_.reset();
    if (history_)
      std::ranges::copy(keys, history_->keys.extend(keys.size()));
  }
  if (history_)
    history_->levelEnds.push_back(size_);
  budget_.countStates(size_ - before);
  shard_ = place_ = 0;
  isOver_ = size_ == before;
  return steps;
}

void LevelSearch::considerCompiling() {
  const uint64_t branches = code_.moves.size() + code_.guards.size();
  const bool isEager = engines_.isEager() && branches <= engines_.options.mostEagerBranches;
  if (function_ == nullptr &&
      (isEager || (engines_.mayCompile() && interpretedSteps_ >= engines_.priceOf(branches))))
    function_ = engines_.compile(code_, branches, budget_);
}

// Only whole rounds and levels count as work, since those are the same with any number of threads.
void LevelSearch::run() {
  while (!isOver_) {
    if (shard_ < ShardCount) {
      considerCompiling();
      budget_.tick(runRound() * code_.width * WorkPerWord);
      continue;
    }
    const uint64_t steps = endLevel();
    const uint64_t foldSteps = (steps + StepsPerFoldStep - 1) / StepsPerFoldStep;
    interpretedSteps_ += foldSteps;
    engines_.interpretedSteps += foldSteps;
    budget_.countSteps(steps);
    budget_.tick(ShardCount / 2);
  }
}

} // namespace icm

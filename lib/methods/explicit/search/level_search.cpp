#include "methods/explicit/search/level_search.h"

namespace icm {
namespace {

/// Each pass may take away only a few configurations. Tarjan's algorithm then does better, if the
/// space is not too large for a graph.
constexpr uint64_t FewestTrims = 8;
constexpr uint64_t ConfigurationsPerTrim = 1 << 20;
/// For a round. The successors that travel are held four times over.
constexpr size_t MostPerThreadOfRank = 12'000;

using Kind = LevelOrder::Kind;

} // namespace

LevelSearch::LevelSearch(PackedSpace& space, uint64_t initial, Options options)
    : space_(space), aim_(space.aim), initial_(initial), options_(options), partitions_(space),
      ownership_(space), isOnTrial_(aim_.reduces && aim_.automaton.isEmpty()),
      suspendAt_(aim_.automaton.isEmpty() || options.horizon ? Budget::NoLimit
                                                             : options.suspendAt) {
  start(LevelPass::Explore, initial);
  advance();
}

void LevelSearch::start(LevelPass pass, uint64_t key) {
  pass_ = pass;
  LevelOrder order{Kind::Start, pass};
  space_.expander().open(key);
  putConfigurations(order.configurations, space_,
                    std::array{std::span<const uint64_t>(space_.expander().words())});
  partitions_.order(std::move(order));
}

void LevelSearch::runRound() {
  level_.isBusy = false;
  size_t most = space_.batchSize();
  if (space_.job() != nullptr)
    most = std::min<size_t>(most, MostPerThreadOfRank * space_.engines.options.threads);
  level_.add(partitions_.order({isOnTrial_ ? Kind::TrialRound : Kind::Round, pass_, most}));
}

void LevelSearch::takeNextLevel(uint64_t steps) {
  level_ = {};
  paid_ = 0;
  const LevelReport next = partitions_.order({Kind::Advance, pass_, steps});
  levelSize_ = next.count;
  if (pass_ == LevelPass::Explore)
    ownership_.countLevel(next.count, next.largest);
}

uint64_t LevelSearch::advance(uint64_t steps) {
  takeNextLevel(steps);
  left_ = pass_ == LevelPass::Trim ? left_ - levelSize_ : left_ + levelSize_;
  if (pass_ != LevelPass::Explore)
    return levelSize_;
  const bool hadHistory = hasHistory();
  ++levels_;
  size_ += levelSize_;
  if (!options_.horizon)
    space_.budget.countStates(levelSize_);
  if (hadHistory && !hasHistory())
    partitions_.order({Kind::Forget});
  if (hasReachedHorizon())
    partitions_.order({Kind::StartPass, pass_ = LevelPass::Close});
  return levelSize_;
}

void LevelSearch::startPass(LevelPass pass) {
  isOnTrial_ = false;
  partitions_.order({Kind::StartPass, pass_ = pass});
  if (pass == LevelPass::Spread)
    left_ = 0;
  advance();
}

uint64_t LevelSearch::mostTrims() const {
  return std::max(FewestTrims, size_ / ConfigurationsPerTrim);
}

// Only whole batches and levels count as work, since those are the same with any number of threads.
void LevelSearch::endLevel() {
  const uint64_t steps = level_.steps;
  if (level_.hasGoal || space_.shortage().isAny()) {
    outcome_ = level_.hasGoal ? Outcome::Found : Outcome::Shortage;
    return;
  }
  trialAll_ += level_.allSteps;
  trialTaken_ += isOnTrial_ ? steps : 0;
  if (advance(steps) == 0) {
    endPass();
  } else if (pass_ == LevelPass::Explore && size_ >= suspendAt_) {
    suspendAt_ = 4 * size_;
    isSuspended_ = true;
    partitions_.order({Kind::Suspend});
    startPass(LevelPass::Spread);
  }
  isOnTrial_ = isOnTrial_ && size_ < TrialSize;
  space_.countSteps(steps);
}

void LevelSearch::endPass() {
  const bool hasExplored = pass_ <= LevelPass::Close;
  if (isSuspended_ && left_ == 0) {
    isSuspended_ = false;
    leftAfterTrim_ = trims_ = 0;
    left_ = size_;
    levelSize_ = partitions_.order({Kind::Resume, pass_ = LevelPass::Explore}).count;
  } else if (!aim_.seeksCycle() || left_ == 0) {
    outcome_ = Outcome::None;
  } else if (pass_ != LevelPass::Trim) {
    startPass(hasExplored && !aim_.automaton.isEmpty() ? LevelPass::Spread : LevelPass::Trim);
  } else if (aim_.kind == Aim::Kind::InfiniteRun || std::exchange(leftAfterTrim_, left_) == left_) {
    outcome_ = Outcome::Found;
  } else if (++trims_ == mostTrims()) {
    outcome_ = Outcome::Tangled;
  } else {
    startPass(LevelPass::Spread);
  }
}

void LevelSearch::reassign() {
  if (pass_ != LevelPass::Explore)
    return;
  if (levelsToRedo_ == 0 && level_.count == 0)
    if (const std::optional<uint32_t> node = ownership_.nextNode()) {
      partitions_.order({Kind::Reassign, pass_, *node});
      start(pass_, initial_);
      levelSize_ = 0;
      levelsToRedo_ = levels_;
    }
  for (; levelsToRedo_ > 0; --levelsToRedo_) {
    finishLevel(levelSize_);
    takeNextLevel(0);
  }
}

// Several ranks expand more or less in a round. They pay for it in the batches of one, so that a
// turn ends at the same point.
LevelSearch::Outcome LevelSearch::run(uint64_t pauseAt) {
  while (outcome_ == Outcome::Paused && size_ < pauseAt) {
    reassign();
    const uint64_t batch = std::min<uint64_t>(space_.batchSize(), levelSize_ - paid_);
    while (level_.count < paid_ + batch || (batch == 0 && level_.isBusy))
      runRound();
    paid_ += batch;
    space_.budget.showStepsUnderWay(level_.steps);
    if (batch > 0)
      space_.countConfigurations(batch);
    else
      endLevel();
  }
  return outcome_;
}

void LevelSearch::finishLevel(uint64_t size) {
  for (; level_.count < size || level_.isBusy; space_.budget.poll())
    runRound();
}

void LevelSearch::runLevel(uint64_t size) {
  workOfWitness_ += size;
  level_ = {};
  finishLevel(size);
}

size_t LevelSearch::sweepFrom(uint64_t candidate) {
  start(LevelPass::Sweep, candidate);
  advance();
  for (size_t length = 1; levelSize_ > 0; ++length) {
    runLevel(levelSize_);
    const bool isBack = level_.hasGoal;
    advance();
    if (isBack)
      return length;
  }
  return 0;
}

// It goes through the levels from the last one, keeps the configurations that lead to a goal, and
// then takes the first step to one of those each time.
void LevelSearch::trace(LevelPass pass, size_t depth, std::vector<uint64_t>& keys) {
  partitions_.order({Kind::Retrace, pass});
  for (size_t level = depth; level-- > 0;) {
    const uint64_t size = partitions_.order({Kind::StepBack, pass, level}).count;
    runLevel(level > 0 ? size : 0);
  }
  for (size_t level = 1; level <= depth; ++level) {
    space_.budget.poll();
    keys.push_back(space_
                       .stepFrom(keys.back(),
                                 [&](Configurations successors) {
                                   LevelOrder order{Kind::Pick, pass, level};
                                   putConfigurations(order.configurations, space_,
                                                     std::array{successors.words()});
                                   return partitions_.order(std::move(order)).picks;
                                 })
                       .second);
  }
}

// All that is left lies behind a cycle that accepts. If a candidate is on none, neither is what it
// reaches on the cycle that it is behind. So that can go, and the sweeps take linear time in all.
PackedRun LevelSearch::takeWitness(uint64_t& work) {
  isOnTrial_ = false;
  size_t depth = aim_.seeksCycle() ? 0 : levels_ - 1;
  std::vector<uint64_t> loop;
  for (size_t length = 0; aim_.seeksCycle() && length == 0;) {
    if (depth == levels_)
      throw std::logic_error("a cycle cannot be found again");
    LevelReport offered = partitions_.order({Kind::Offer, pass_, depth});
    if (offered.count == 0) {
      ++depth;
      continue;
    }
    loop = {space_.tree.keyOf(takeConfigurations(offered.candidate, space_)[0])};
    if (length = sweepFrom(loop[0]); length > 0)
      trace(LevelPass::Sweep, length, loop);
  }
  std::vector<uint64_t> keys{initial_};
  trace(LevelPass::Explore, depth, keys);
  if (!loop.empty())
    keys.insert(keys.end(), loop.begin() + 1, loop.end());
  work += workOfWitness_ + (keys.size() * space_.layout.width);
  return space_.runAlong(keys, depth);
}

} // namespace icm

#include "methods/explicit/packed_space.h"

namespace icm {
namespace {

/// Bounds the keys of a batch, so that they stay in the cache.
constexpr uint64_t WorkPerBatch = uint64_t{1} << 18;
constexpr uint64_t FirstBatch = 16;
/// Of each configuration that is expanded, so that a turn lasts about as long as any other
/// method's.
constexpr uint64_t WorkPerWord = 6;
constexpr uint64_t WorkPerLevel = 16;
constexpr uint64_t WordsPerWorkOfStep = 16;

} // namespace

PackedSpace::PackedSpace(Subject& searched, const Aim& sought, Layout chosen, Engines& shared,
                         Budget& limits)
    : subject(searched), aim(sought), layout(std::move(chosen)), engines(shared), budget(limits),
      crew(shared.options.threads), tree_(layout.width), expanders_(shared.options.threads) {
  engines.hasRun = true;
  subject.noteSteps(0, engines, budget);
}

Expander& PackedSpace::expander(unsigned worker) {
  if (!expanders_[worker])
    expanders_[worker] = std::make_unique<Expander>(subject, aim, layout, tree_, budget);
  return *expanders_[worker];
}

void PackedSpace::share(size_t tasks, size_t count, const Crew::Task& task) {
  crew.run(tasks, task, count * subject.workPerStep >= engines.options.leastToShare);
  if (count >=
      FirstBatch) // In a thin search of wide configurations, this would be most of the work.
    tree_.dropOldTables();
}

Shortage PackedSpace::shortage() const {
  Shortage all;
  for (const std::unique_ptr<Expander>& one : expanders_)
    if (one) {
      all.channels.insert(one->shortage().channels.begin(), one->shortage().channels.end());
      all.ofExtra = all.ofExtra || one->shortage().ofExtra;
    }
  return all;
}

// Which steps a part of a level has depends on the timing of threads, so those are paid for by an
// estimate, and the rest once the level is whole.
void PackedSpace::countConfigurations(uint64_t count) {
  const uint64_t estimate = count * fanOut_;
  prepaid_ += estimate;
  unpaidConfigurations_ += count;
  budget.tick((count * layout.width * WorkPerWord) + (estimate * workPerStep()));
}

void PackedSpace::countSteps(uint64_t steps) {
  const uint64_t configurations = std::exchange(unpaidConfigurations_, 0);
  expanded_ += configurations;
  fanOut_ = steps / std::max<uint64_t>(configurations, 1);
  budget.countSteps(steps, WorkPerLevel + ((steps - std::min(steps, std::exchange(prepaid_, 0))) *
                                           workPerStep()));
  subject.noteSteps(steps, engines, budget);
}

uint64_t PackedSpace::workPerStep() const {
  return subject.workPerStep + (layout.width / WordsPerWorkOfStep);
}

size_t PackedSpace::batchSize() const {
  const uint64_t each = layout.width + (subject.workPerStep * (1 + fanOut_));
  return std::clamp<uint64_t>(WorkPerBatch / each, 1,
                              FirstBatch + (16 * (expanded_ + unpaidConfigurations_)));
}

std::pair<PackedStep, uint64_t> PackedSpace::stepFrom(uint64_t source,
                                                      absl::FunctionRef<bool(uint64_t)> isWanted) {
  std::vector<PackedStep> steps;
  expander().open(source);
  const std::span<const uint64_t> keys = expander().allSuccessors(&steps);
  const auto order = [&](size_t index) { return std::pair(steps[index].mover, steps[index].edge); };
  size_t best = keys.size();
  for (size_t index = 0; index < keys.size(); ++index)
    if (isWanted(keys[index]) && (best == keys.size() || order(index) < order(best)))
      best = index;
  return {steps.at(best), keys[best]};
}

PackedRun PackedSpace::runAlong(std::span<const uint64_t> keys, size_t loopStart) {
  PackedRun run{.loopStart = loopStart};
  for (size_t index = 0; index < keys.size(); ++index) {
    budget.tick(layout.width);
    if (index > 0)
      run.steps.push_back(
          stepFrom(keys[index - 1], [&](uint64_t key) { return key == keys[index]; }).first);
    expander().open(keys[index]);
    run.configurations.push_back(expander().words());
  }
  if (aim.kind == Aim::Kind::Goal)
    run.finalLosses = expander().lossesToGoal();
  if (aim.kind == Aim::Kind::Deadlock) {
    expander().allSuccessors(nullptr);
    expander().isStuck(&run.finalLosses);
    std::ranges::sort(run.finalLosses);
  }
  return run;
}

} // namespace icm

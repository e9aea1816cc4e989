#include "methods/explicit/search/packed_space.h"

#include "ranks/job.h"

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
      crew(shared.options.threads), tree(layout.width), expanders_(shared.options.threads) {
  engines.hasRun = true;
  subject.noteSteps(0, engines, budget);
}

Expander& PackedSpace::expander(unsigned worker) {
  if (!expanders_[worker])
    expanders_[worker] = std::make_unique<Expander>(subject, aim, layout, tree, budget);
  return *expanders_[worker];
}

void PackedSpace::share(size_t tasks, size_t count, const Crew::Task& task) {
  crew.run(tasks, task, count * subject.workPerStep >= engines.options.leastToShare);
  if (count >=
      FirstBatch) // In a thin search of wide configurations, this would be most of the work.
    tree.dropOldTables();
}

Job* PackedSpace::job() const {
  Job* job = engines.options.job;
  return job != nullptr && job->size() > 1 ? job : nullptr;
}

Shortage PackedSpace::shortage() const {
  Shortage all = elsewhere_;
  for (const std::unique_ptr<Expander>& one : expanders_)
    if (one)
      all.add(one->shortage());
  // Which of the extras has which number depends on the timing of threads and ranks.
  if (layout.extra.mask != 0 && !Extras::fits(subject.extras.size() - 1, layout.extra))
    all.ofExtra = true;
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

std::pair<PackedStep, uint64_t> PackedSpace::stepFrom(uint64_t source, Picker pick) {
  std::vector<PackedStep> steps;
  expander().open(source);
  const Configurations successors = expander().allSuccessors(&steps);
  const std::vector<uint32_t> picks = pick(successors);
  if (picks.empty())
    throw std::logic_error("a step of a run cannot be taken again");
  const uint32_t best = std::ranges::min(picks, {}, [&](uint32_t index) {
    return std::tuple(steps[index].mover, steps[index].edge, index);
  });
  return {steps[best], expander().keyOf(successors[best])};
}

PackedRun PackedSpace::runAlong(std::span<const uint64_t> keys, size_t loopStart) {
  PackedRun run;
  for (size_t index = 0; index < keys.size(); ++index) {
    budget.poll();
    const auto pickNext = [&](Configurations successors) {
      std::vector<uint32_t> picks;
      for (uint32_t own = 0; own < successors.size(); ++own)
        if (expander().keyOf(successors[own]) == keys[index])
          picks.push_back(own);
      return picks;
    };
    if (index > 0) {
      PackedStep step = stepFrom(keys[index - 1], pickNext).first;
      if (!aim.automaton.isEmpty() && step.mover == NoId) // Only the automaton has moved.
        continue;
      run.steps.push_back(std::move(step));
    }
    if (index <= loopStart)
      run.loopStart = run.steps.size();
    expander().open(keys[index]);
    layout.automaton.set(run.configurations.emplace_back(expander().words()).data(), 0);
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

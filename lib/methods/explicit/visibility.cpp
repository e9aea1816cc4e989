#include "methods/explicit/visibility.h"

namespace icm {
namespace {

/// A goal with more is not worth going through for each change.
constexpr size_t MostMarksOfGoal = 256;
constexpr size_t MostChangesKept = 1 << 14;

} // namespace

Visibility::Visibility(const Subject& subject) {
  if (subject.goal != nullptr && subject.visible.size() <= MostMarksOfGoal)
    goal_.emplace(*subject.goal, subject);
}

bool Visibility::matters(ProcessId id, const Marks& before, const Marks& after) {
  if (before == after || !goal_)
    return before != after;
  if (known_.size() == MostChangesKept)
    known_.clear();
  const auto [entry, isNew] = known_.try_emplace({id, before, after});
  if (isNew)
    entry->second = goal_->changeBy(id, before, after).mayFall;
  return entry->second;
}

} // namespace icm

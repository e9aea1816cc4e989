#include "methods/regular/invariant.h"

namespace icm {

InvariantSearch::InvariantSearch(const Graph& graph, const Rules& rules, const Goal& goal,
                                 Direction direction, Budget& budget)
    : graph_(direction == Direction::Forwards ? graph : reversed(graph)), direction_(direction),
      budget_(budget), sets_(graph, rules, budget), start_(graph.stateCount()),
      target_(graph.stateCount()) {
  start_[graph.initial()] = sets_.allEmpty();
  const SetId anything = sets_.blocked({});
  for (StateId state = 0; state < graph.stateCount(); ++state)
    if (const auto found = goal.blockages.find(state); goal.states[state])
      target_[state] = found == goal.blockages.end() ? anything : sets_.blocked(found->second);
  if (direction == Direction::Backwards)
    start_.swap(target_);
}

SetId InvariantSearch::widened(SetId set) {
  if (const auto known = widened_.find(set); known != widened_.end())
    return known->second;
  std::vector<uint32_t> classes = sets_.layersOf(set);
  const uint32_t count = sets_[set].split(classes, depth_, budget_);
  const bool merges = count < classes.size();
  hasGuessed_ = hasGuessed_ || merges;
  const SetId result = merges ? sets_.intern(mergeStates(sets_[set], classes, budget_)) : set;
  return widened_[set] = result;
}

bool InvariantSearch::add(StateId state, SetId set) {
  const SetId more = sets_.unite(reached_[state], set);
  if (more == reached_[state])
    return false;
  const SetId wide = widened(more);
  // Nothing changes until the budget has had its last chance to stop this.
  const bool meets = sets_.intersect(wide, target_[state]) != ContentSets::Nothing;
  reached_[state] = wide;
  if (!isPending_[state])
    pending_.push_back(state);
  isPending_[state] = true;
  return meets;
}

bool InvariantSearch::restart() {
  budget_.tick(graph_.stateCount());
  reached_.assign(graph_.stateCount(), ContentSets::Nothing);
  isPending_.assign(graph_.stateCount(), false);
  pending_.clear();
  for (StateId state = 0; state < graph_.stateCount(); ++state)
    if (add(state, start_[state]))
      return true;
  isStarted_ = true;
  return false;
}

bool InvariantSearch::saturate() {
  while (!pending_.empty()) {
    const StateId state = pending_.front();
    const SetId set = reached_[state];
    for (const Edge& edge : graph_.edgesFrom(state))
      if (add(edge.to, sets_.step(set, edge.label, direction_)))
        return true;
    pending_.pop_front();
    isPending_[state] = reached_[state] != set;
    if (isPending_[state])
      pending_.push_back(state);
  }
  return false;
}

bool InvariantSearch::run() {
  while ((!isStarted_ && restart()) || saturate()) {
    if (!hasGuessed_)
      return false;
    depth_ += 1 + (depth_ / 3);
    isStarted_ = hasGuessed_ = false;
    widened_.clear();
  }
  return true;
}

std::vector<SetId> InvariantSearch::invariant() {
  std::vector<SetId> sets = reached_;
  if (direction_ == Direction::Backwards) {
    const SetId anything = sets_.blocked({});
    for (SetId& set : sets)
      set = sets_.subtract(anything, set);
  }
  return sets;
}

} // namespace icm

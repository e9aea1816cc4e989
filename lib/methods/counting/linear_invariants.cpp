#include "methods/counting/linear_invariants.h"

#include <algorithm>

namespace icm {

LinearInvariants::LinearInvariants(LazyGraph& graph, const Rules& rules, Budget& budget)
    : graph_(graph), rules_(rules), budget_(budget) {
  add(graph.initial(), AffineSpace::origin(graph.letterCount()));
}

bool LinearInvariants::isPerfect(uint32_t track) const {
  return track != NoId && rules_.faults[graph_.tracks()[track].channel] == Faults::Perfect;
}

void LinearInvariants::requireEmpty(AffineSpace& space, uint32_t track) const {
  const LazyGraph::Track& own = graph_.tracks()[track];
  for (uint32_t letter = 0; letter < own.messages.size(); ++letter)
    space.requireZero(own.firstLetter + letter, budget_);
}

// A state that would read any head is stuck only if the channel is empty.
bool LinearInvariants::mayBlock(AffineSpace space, std::span<const Blockage> blockages) const {
  for (const Blockage& blockage : blockages)
    if (const uint32_t track = graph_.trackOf(blockage.channel);
        isPerfect(track) && std::ranges::includes(blockage.read, graph_.tracks()[track].messages)) {
      if (blockage.mustHoldOne || !blockage.tested.empty())
        return false;
      requireEmpty(space, track);
    }
  return space.meetsOrthant(budget_);
}

void LinearInvariants::add(StateId state, const AffineSpace& space) {
  if (state >= spaces_.size()) {
    spaces_.resize(state + 1);
    isPending_.resize(state + 1);
  }
  if (spaces_[state].join(space, budget_) && !isPending_[state]) {
    isPending_[state] = true;
    pending_.push_back(state);
  }
}

void LinearInvariants::follow(StateId from, const AffineSpace& before, LazyGraph::ArcId arc) {
  const LazyGraph::Labels labels = graph_.labelsOf(arc);
  const bool isTest = Label{labels.action}.isTest();
  if (labels.track == NoId || (isTest && !isPerfect(labels.track))) {
    add(graph_.targetOf(from, arc), before);
    return;
  }
  const uint32_t first = graph_.tracks()[labels.track].firstLetter;
  for (const uint32_t letter : labels.letters) {
    if (letter == NoId && !isTest)
      continue;
    budget_.tick(before.weight());
    after_ = before;
    if (labels.action == Action::Empty)
      requireEmpty(after_, labels.track);
    else if (!isTest)
      after_.translate(first + letter, labels.action == Action::Write ? 1 : -1, budget_);
    else if (letter != NoId)
      after_.requireZero(first + letter, budget_);
    if (labels.action == Action::Write || after_.meetsOrthant(budget_))
      add(graph_.targetOf(from, arc), after_);
  }
}

bool LinearInvariants::advance() {
  if (pending_.empty())
    return false;
  const StateId state = pending_.front();
  pending_.pop_front();
  isPending_[state] = false;
  const AffineSpace before = spaces_[state];
  budget_.tick(before.weight());
  try {
    if (const std::optional<std::vector<Blockage>> goal = graph_.goalAt(state))
      meetsGoal_ = meetsGoal_ || mayBlock(before, *goal);
    for (const LazyGraph::ArcId arc : graph_.arcsFrom(state))
      follow(state, before, arc);
  } catch (const AffineSpace::Overflow&) {
    meetsGoal_ = true;
    pending_.clear();
  }
  return true;
}

} // namespace icm

#include "evidence/trace/follower.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>

namespace icm {

Follower::Follower(StepTable& table, const Product& told)
    : table_(table), told_(told), state_(table.initial()) {}

StateId Follower::imageOf(StateId state) {
  if (images_.size() <= state)
    images_.resize(state + 1);
  std::optional<StateId>& image = images_[state];
  if (!image) {
    const StateId id = told_.tuples->find(table_.tupleOf(state)).value_or(NoId);
    image = id == NoId || told_.imageOfTuple.empty() ? id : told_.imageOfTuple[id];
  }
  return *image;
}

StateId Follower::silentSuccessor(StateId state) {
  const std::span<const Step> steps = table_.stepsFrom(state);
  return steps.size() == 1 && steps[0].label.action == Action::Skip &&
                 imageOf(steps[0].to) == imageOf(state)
             ? steps[0].to
             : NoId;
}

void Follower::drift(Visitor visit) {
  if (told_.imageOfTuple.empty() || silentSuccessor(state_) == NoId)
    return;
  // If the silent steps never end, the machine has kept a loop for the cycle that they lead to.
  const std::span<const Edge> edges = told_.machine.control.graph.edgesFrom(imageOf(state_));
  StateId end = NoId;
  if (edges.size() == 1 && edges[0].to == edges[0].from) {
    absl::flat_hash_set<StateId> seen;
    for (end = state_; end != NoId && seen.insert(end).second;)
      end = silentSuccessor(end);
  }
  for (StateId next = 0; state_ != end && (next = silentSuccessor(state_)) != NoId; state_ = next)
    visit(table_.stepsFrom(state_), 0);
}

void Follower::follow(EdgeId edge, Visitor visit) {
  const Graph& graph = told_.machine.control.graph;
  const Edge& wanted = graph.edge(edge);
  table_.expect(wanted.label);
  const std::span<const Step> steps = table_.stepsFrom(state_);
  // Steps that differ only in their agents are in the same order, unless a pass has merged them.
  const auto isTwin = [&](const Edge& other) {
    return told_.imageOfTuple.empty() && other.label == wanted.label && other.to == wanted.to;
  };
  auto twins = std::count_if(graph.edgesFrom(wanted.from).data(), &wanted, isTwin);
  const auto matches = [&](const Step& step) {
    return step.label == wanted.label && imageOf(step.to) == wanted.to && twins-- == 0;
  };
  const uint32_t index = told_.tuples ? std::ranges::find_if(steps, matches) - steps.begin()
                                      : edge - graph.firstEdge(wanted.from);
  if (index >= steps.size())
    throw std::logic_error("a witness is no run of the network");
  state_ = steps[index].to;
  visit(steps, index);
  drift(visit);
}

void Follower::jumpTo(StateId image) {
  state_ = image;
  if (!told_.tuples)
    return;
  const std::vector<StateId>& images = told_.imageOfTuple;
  Tuple tuple;
  told_.tuples->read(images.empty() ? image : std::ranges::find(images, image) - images.begin(),
                     tuple);
  state_ = table_.stateOf(tuple);
  drift([](std::span<const Step>, uint32_t) {});
}

} // namespace icm

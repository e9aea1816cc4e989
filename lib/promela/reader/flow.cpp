#include "promela/reader/flow.h"

#include "support/diagnostics.h"
#include "support/text.h"

namespace icm::promela {
namespace {

using NodeKind = Flow::Node::Kind;

constexpr size_t MaxTransitions = 500'000;

bool isElse(const Transition& transition) {
  return transition.kind == Transition::Kind::Else;
}

void noteLabel(std::string_view label, Place& place) {
  place.isEnd = place.isEnd || label.starts_with("end");
  place.isProgress = place.isProgress || label.starts_with("progress");
  place.isAccepting = place.isAccepting || label.starts_with("accept");
}

} // namespace

Flow::NodeId Flow::firstStatementAt(NodeId id) const {
  while (nodes_[id].kind == NodeKind::Pass)
    id = nodes_[id].next;
  return id;
}

std::pair<Flow::NodeId, Rule::Hold> Flow::resolve(NodeId id) {
  Rule::Hold weakest = nodes_[id].within;
  // Jumps that go round end at one of them, which is then a step.
  for (std::set<NodeId> passed; nodes_[id].kind <= NodeKind::Jump;) {
    if (nodes_[id].kind == NodeKind::Jump && !passed.insert(id).second)
      break;
    id = nodes_[id].next;
    weakest = std::min(weakest, nodes_[id].within);
  }
  return {id, weakest};
}

PlaceId Flow::placeOf(NodeId id) {
  if (nodes_[id].kind == NodeKind::End)
    return Proctype::Terminated;
  const auto [entry, isNew] = places_.try_emplace(id, Proctype::Terminated + 1 + order_.size());
  if (isNew)
    order_.push_back(id);
  return entry->second;
}

void Flow::addOptions(NodeId id, std::vector<Transition>& transitions) {
  const Node& node = nodes_[firstStatementAt(id)];
  if (node.kind != NodeKind::Choice) {
    if (++transitions_ > MaxTransitions)
      throw InputError(node.step.span,
                       "a proctype may have at most " + counted(MaxTransitions, "transition"));
    const auto [target, hold] = resolve(node.next);
    Transition& added = transitions.emplace_back(node.step);
    added.target = placeOf(target);
    added.hold = std::min(hold, node.within);
    if (isElse(added))
      added.yieldsFrom = 0;
    return;
  }
  // As in SPIN, `else` comes last among its own options, and yields to all that come before it.
  std::vector<NodeId> options = node.options;
  std::ranges::stable_partition(
      options, [&](NodeId option) { return !isElse(nodes_[firstStatementAt(option)].step); });
  const uint32_t first = transitions.size();
  for (const NodeId option : options)
    addOptions(option, transitions);
  if (node.within == Rule::Hold::Indivisible)
    for (Transition& transition : std::span(transitions).subspan(first))
      transition.yieldsFrom = std::min(transition.yieldsFrom, first);
}

// A process never waits at the first statement of an option, so SPIN gives what its label means to
// the place after it.
void Flow::moveLabels() {
  for (const Node& choice : nodes_)
    for (const NodeId option : choice.options) {
      const Node& first = nodes_[firstStatementAt(option)];
      for (NodeId id = option; first.kind == NodeKind::Step; id = nodes_[id].next) {
        for (const std::string& label : std::vector(nodes_[id].labels))
          nodes_[resolve(first.next).first].labels.push_back(label + " before");
        if (&nodes_[id] == &first)
          break;
      }
    }
}

// A process can then stand at the label. A claim counts steps, and gets no more than it needs.
void Flow::keepLabelledJumps(bool isClaim) {
  for (NodeId id = 0; id < nodes_.size(); ++id)
    for (const std::string& label : nodes_[id].labels)
      if (Node& labelled = nodes_[firstStatementAt(id)];
          labelled.kind == NodeKind::Jump &&
          (!isClaim || label.starts_with("accept") || label.starts_with("end")))
        labelled.kind = NodeKind::Step;
}

std::multimap<std::string, PlaceId> Flow::finish(NodeId start, Proctype& proctype) {
  keepLabelledJumps(proctype.isClaim);
  moveLabels();
  proctype.places = {{.isEnd = true}, {.statement = proctype.end, .isEnd = true}};
  proctype.start = placeOf(resolve(start).first);
  for (size_t index = 0; index < order_.size();) {
    const NodeId id = order_[index++];
    Place& place = proctype.places.emplace_back(nodes_[id].step.span);
    addOptions(id, place.transitions);
  }
  std::multimap<std::string, PlaceId> labels;
  for (NodeId id = 0; id < nodes_.size(); ++id)
    for (const std::string& label : nodes_[id].labels) {
      const NodeId at = resolve(id).first;
      const bool isReached = places_.contains(at) || nodes_[at].kind == NodeKind::End;
      labels.emplace(label, isReached ? placeOf(at) : NoId);
      if (isReached)
        noteLabel(label, proctype.places[placeOf(at)]);
    }
  return labels;
}

} // namespace icm::promela

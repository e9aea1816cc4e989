#include "lower/automaton_builder.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace icm {

AutomatonBuilder::AutomatonBuilder(const Actor& actor, Code code, SizeGuard& guard,
                                   ComponentMap* map)
    : actor_(actor), guard_(guard), map_(map),
      subject_(fmt::format("the automaton of '{}'", actor.name)),
      thread_(std::move(code), guard, map), states_(guard.budget()) {
  guard_.blame(subject_, actor_.span);
  intern();
  if (map_ != nullptr) {
    map_->isProcess = actor.isProcess;
    map_->openingRecord = thread_.closeRecord();
  }
}

StateId AutomatonBuilder::intern() {
  thread_.settle();
  const std::span<const uint8_t> key = thread_.pack();
  const auto [state, isNew] = states_.intern(key);
  if (isNew)
    guard_.addState(key.size());
  return state;
}

Thread& AutomatonBuilder::leave(StateId state) {
  guard_.blame(subject_, actor_.span);
  thread_.unpack(states_[state]);
  left_ = state;
  leftMark_ = std::exchange(thread_.control.mark, NoId);
  return thread_;
}

void AutomatonBuilder::arrive(Label label, Location origin) {
  guard_.addEdge();
  guard_.budget().reserveGrowth(edges_);
  edges_.push_back({left_, intern(), label, origin});
  if (map_ != nullptr)
    map_->recordOfEdge.push_back(thread_.closeRecord());
}

/// Puts the records in the order that a Graph gives the edges.
void AutomatonBuilder::sortRecords() {
  std::vector<uint32_t> order(edges_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](uint32_t edge) { return edges_[edge].from; });
  for (uint32_t& entry : order)
    entry = map_->recordOfEdge[entry];
  map_->recordOfEdge = std::move(order);
}

Component AutomatonBuilder::finish(bool callsMayHalt) {
  using Op = Instruction::Kind;
  if (map_ != nullptr)
    sortRecords();
  Component component{actor_.name, {Graph(states_.size(), 0, std::move(edges_))}};
  std::vector<Mark>& marks = component.automaton.marks;
  for (const std::string& name : thread_.code().marks)
    marks.push_back({actor_.name + "." + name});
  for (const auto& [name, watch] : actor_.watches)
    marks.push_back({name});
  Mark failed{std::string(FailureMark)};
  for (StateId state = 0; state < states_.size(); ++state) {
    const Op kind = leave(state).instruction().kind;
    if (map_ != nullptr)
      map_->addressOfState.push_back(thread_.control.address);
    component.openChoices.push_back(thread_.control.openChoices);
    component.isFinal.push_back(kind == Op::Stop || (kind == Op::Serve && !actor_.isProcess) ||
                                (kind == Op::Await && callsMayHalt));
    if (kind == Op::Failed)
      failed.states.push_back(state);
    if (leftMark_ != NoId)
      marks[leftMark_].states.push_back(state);
    size_t index = thread_.code().marks.size();
    guard_.spend(20 * actor_.watches.size());
    for (const auto& [name, watch] : actor_.watches) {
      if (thread_.satisfies(watch))
        marks[index].states.push_back(state);
      ++index;
    }
  }
  if (!failed.states.empty())
    marks.push_back(std::move(failed));
  return component;
}

} // namespace icm

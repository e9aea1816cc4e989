#include "unfold/automaton_builder.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace icm {

using Op = Instruction::Kind;

AutomatonBuilder::AutomatonBuilder(const Process& actor, Watches watches, bool isAsFirstRelease,
                                   SizeGuard& guard, ComponentMap* map)
    : actor_(actor), isAsFirstRelease_(isAsFirstRelease), guard_(guard), map_(map),
      subject_(fmt::format("the automaton of '{}'", actor.name)),
      thread_(actor.code, std::move(watches), guard, map), states_(guard.budget()) {
  guard_.blame(subject_, actor_.span);
  if (isAsFirstRelease)
    thread_.presetDeclarations();
  startProcess();
  intern();
  if (map_ != nullptr) {
    map_->isProcess = !actor.isInstance;
    map_->openingRecord = thread_.closeRecord();
  }
}

void AutomatonBuilder::startProcess() {
  if (!isAsFirstRelease_)
    thread_.start();
}

StateId AutomatonBuilder::intern() {
  thread_.settle();
  return stateOf(thread_.pack());
}

StateId AutomatonBuilder::stateOf(const Thread::Control& control, Cells memory) {
  thread_.control = control;
  thread_.setMemory(memory);
  return stateOf(thread_.pack());
}

void AutomatonBuilder::dropEdges() {
  edges_.clear();
  if (map_ != nullptr)
    map_->recordOfEdge.clear();
}

StateId AutomatonBuilder::stateOf(std::span<const uint8_t> key) {
  const auto [state, isNew] = states_.intern(key);
  if (isNew)
    guard_.addState(key.size());
  return state;
}

Thread& AutomatonBuilder::leave(StateId state) {
  guard_.blame(subject_, actor_.span);
  thread_.unpack(states_[state]);
  left_ = state;
  leftMark_ = thread_.control.mark;
  if (isAsFirstRelease_)
    thread_.endMark();
  return thread_;
}

void AutomatonBuilder::openBranch(size_t branch) {
  const Instruction& choice = leave(left_).instruction();
  const uint32_t before = thread_.control.openChoices;
  thread_.goTo(choice.targets[branch]);
  thread_.settle();
  if (isAsFirstRelease_ && thread_.control.openChoices > before && thread_.control.mark == NoId)
    thread_.control.mark = leftMark_;
  arrive({Action::Skip, 0, choice.fairBranches[branch]}, choice.branchStarts[branch]);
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

const Thread& AutomatonBuilder::valuesAt(StateId state) {
  // A process has its initial values while it waits for the `init` blocks, even if one never ends.
  if (leave(state).instruction().kind == Op::Serve && !actor_.isInstance && !isAsFirstRelease_) {
    thread_.goTo(code().entries.begin()->second);
    thread_.advance();
    thread_.start();
  }
  return thread_;
}

Component AutomatonBuilder::finish(bool callsMayHalt) {
  if (map_ != nullptr)
    sortRecords();
  Component component{actor_.name, {Graph(states_.size(), 0, std::move(edges_))}};
  std::vector<Mark>& marks = component.automaton.marks;
  for (const std::string& name : thread_.code().marks)
    marks.push_back({actor_.name + "." + name});
  const Watches& watches = thread_.watches();
  for (const auto& [name, watch] : watches)
    marks.push_back({name});
  Mark failed{std::string(FailureMark)};
  const bool hasBlocks = code().hasAtomicBlocks();
  for (StateId state = 0; state < states_.size(); ++state) {
    const Op kind = leave(state).instruction().kind;
    if (map_ != nullptr)
      map_->addressOfState.push_back(thread_.control.address);
    component.openChoices.push_back(thread_.control.openChoices);
    if (hasBlocks)
      component.atomicity.push_back(thread_.atomicity());
    if (code().mayHalt != nullptr)
      component.mayHalt.push_back(thread_.mayHalt());
    component.isFinal.push_back(kind == Op::Stop || (kind == Op::Serve && actor_.isInstance) ||
                                (kind == Op::Await && callsMayHalt));
    if (kind == Op::Failed)
      failed.states.push_back(state);
    if (leftMark_ != NoId)
      marks[leftMark_].states.push_back(state);
    size_t index = thread_.code().marks.size();
    guard_.spend(20 * watches.size());
    if (kind == Op::Serve)
      valuesAt(state);
    for (const auto& [name, watch] : watches) {
      if (thread_.satisfies(watch))
        marks[index].states.push_back(state);
      ++index;
    }
  }
  if (!failed.states.empty())
    marks.push_back(std::move(failed));
  return component;
}

Interference AutomatonBuilder::interferenceOf(const Component& component, bool servesBranches) {
  const std::set<const Variable*>& watched = thread_.watched();
  if (watched.empty())
    return {};
  SequenceTable<int64_t> seen(guard_.budget());
  std::vector<StateView> views;
  Value values;
  for (StateId state = 0; state < states_.size(); ++state) {
    leave(state);
    values.clear();
    for (const Variable* variable : watched)
      std::ranges::copy(thread_.valueOf(*variable), std::back_inserter(values));
    views.push_back({&thread_.instruction(), leftMark_, seen.intern(values).id});
  }
  return findInterference(component, code(), views, servesBranches);
}

void AutomatonBuilder::markAllValues(Component& component) {
  const std::set<const Variable*>& watched = thread_.watched();
  std::map<std::string, std::vector<StateId>> marked;
  for (StateId state = 0; state < states_.size(); ++state) {
    const Thread& thread = valuesAt(state);
    for (const Variable* variable : watched) {
      const std::string name = fmt::format("{}.{}={}", actor_.name, variable->name,
                                           spell(*variable->type, thread.valueOf(*variable)));
      guard_.spend(8 * name.size());
      if (!thread_.watches().contains(name))
        marked[name].push_back(state);
    }
  }
  for (auto& [name, states] : marked)
    component.automaton.marks.push_back({name, std::move(states)});
}

} // namespace icm

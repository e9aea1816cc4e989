#include "methods/explicit/packed_network.h"

#include "methods/explicit/tuple_condition.h"
#include "passes/groups.h"
#include "passes/minimise.h"
#include "support/diagnostics.h"

#include <algorithm>

namespace icm {
namespace {

void addFlag(std::vector<uint64_t>& flags, const std::vector<bool>& states, uint64_t flag) {
  for (StateId state = 0; state < flags.size(); ++state)
    flags[state] |= states[state] ? flag : 0;
}

/// `marks` has, for each flag, the number that `condition` knows its mark by. They ascend.
std::function<bool(uint64_t)> goalTest(TupleCondition condition, std::vector<uint32_t> marks) {
  return [condition = std::move(condition), marks = std::move(marks)](uint64_t flags) {
    std::vector<uint32_t> held;
    for (uint32_t flag = 0; flag < marks.size(); ++flag)
      if ((flags >> flag & 1) != 0)
        held.push_back(marks[flag]);
    return condition.holds(held);
  };
}

} // namespace

bool PackedNetwork::addGroup(std::vector<ComponentId> members, const MarkNames& visible,
                             Budget& budget) {
  Network part{network_.vocabulary};
  Tuple expected;
  for (const ComponentId id : members) {
    part.components.push_back(network_.components[id]);
    expected.push_back(initial_[id]);
  }
  Product whole;
  try {
    whole = product(part, {DefaultMaxStates, budget});
  } catch (const InputError&) {
    return false;
  }
  // A group starts elsewhere on its own if another fails or spins before the first step.
  if (whole.tuples->find(expected) != 0 || echoesFailure(*whole.tuples, part))
    return false;
  Automaton& control = whole.machine.control;
  std::erase_if(control.marks, [&](const Mark& mark) {
    return !visible.contains(mark.name) && mark.name != FailureMark && mark.name != StuckMark &&
           mark.name != FinishedMark;
  });
  Quotient minimal = minimise(control, budget);
  groups_.push_back({std::move(members), std::move(whole), std::move(minimal)});
  return true;
}

std::unique_ptr<PackedNetwork> PackedNetwork::make(const Network& network, const Formula* goal,
                                                   Budget& budget) {
  SizeGuard guard(budget);
  NetworkMoves moves(network, guard);
  MarkNames visible;
  if (goal != nullptr)
    goal->addMarksTo(visible);
  std::vector<uint32_t> marks;
  for (uint32_t mark = 0; mark < moves.markNames().size(); ++mark)
    if (visible.contains(moves.markNames()[mark]))
      marks.push_back(mark);
  if (marks.size() > PackedTask::FreeFlags)
    return nullptr;

  std::unique_ptr<PackedNetwork> packed(new PackedNetwork(network));
  packed->initial_ = moves.initial();
  Groups groups(network);
  groups.joinByHandshakes();
  for (std::vector<ComponentId>& members : groups.list())
    if (!packed->addGroup(std::move(members), visible, budget))
      return nullptr;

  PackedTask& task = packed->task_;
  for (const Group& group : packed->groups_) {
    const Automaton& automaton = group.minimal.automaton;
    task.processes.push_back(&automaton.graph);
    std::vector<uint64_t>& flags = task.flags.emplace_back(
        goal != nullptr ? std::vector<uint64_t>(automaton.graph.stateCount())
                        : flagsOfUnfinished(automaton.finishedStates()));
    addFlag(flags, automaton.statesWith(FailureMark), PackedTask::Failed);
    for (uint32_t flag = 0; flag < marks.size(); ++flag)
      addFlag(flags, automaton.statesWith(moves.markNames()[marks[flag]]), uint64_t{1} << flag);
  }
  if (goal != nullptr)
    task.isGoal = goalTest({*goal, network, moves}, std::move(marks));
  return packed;
}

Product PackedNetwork::mapWitness(PackedRun& run, Budget& budget) const {
  std::vector<Tuple> tuples{initial_};
  std::vector<Label> labels;
  std::vector<StateId> states(groups_.size());
  TupleTable expanded(budget);
  expanded.intern(initial_);
  Tuple own;
  for (size_t step = 0; step < run.movers.size(); ++step) {
    const Group& group = groups_[run.movers[step]];
    StateId& state = states[run.movers[step]];
    const Edge& taken = group.minimal.automaton.graph.edge(run.segment.edges[step]);
    const std::span<const Edge> edges = group.product.machine.control.graph.edgesFrom(state);
    state = std::ranges::find_if(edges, [&](const Edge& edge) {
              return edge.label == taken.label && group.minimal.imageOf[edge.to] == taken.to;
            })->to;
    group.product.tuples->read(state, own);
    Tuple next = tuples.back();
    replacePart(next, initial_.size(), own, group.members);
    expanded.intern(next);
    tuples.push_back(std::move(next));
    labels.push_back(taken.label);
  }
  Product part = partOfProduct(network_, expanded, budget);
  for (size_t step = 0; step < labels.size(); ++step)
    run.segment.edges[step] = part.edgeBetween(tuples[step], labels[step], tuples[step + 1]);
  return part;
}

} // namespace icm

#include "methods/explicit/grouped_network.h"

#include "passes/groups.h"
#include "passes/minimise.h"
#include "support/diagnostics.h"

namespace icm {
namespace {

/// With reduction, a group may have this many states more than its members.
constexpr uint64_t MostStatesAdded = 50'000;

} // namespace

bool GroupedNetwork::addGroup(std::vector<ComponentId> members, Network& part,
                              const Options& options, Budget& budget) {
  part.components.clear();
  Tuple expected;
  uint64_t states = MostStatesAdded;
  for (const ComponentId id : members) {
    part.components.push_back(network_.components[id]);
    expected.push_back(initial_[id]);
    states += part.components.back().automaton.graph.stateCount();
    groupOf_[id] = groups_.size();
  }
  if (options.reduces && !mayMix_ &&
      std::ranges::count_if(part.components, &Component::isProcess) > 1)
    return false;
  Product whole;
  const uint64_t counted = budget.progress().states;
  try {
    whole = product(part, {options.reduces ? states : DefaultMaxStates, budget});
  } catch (const InputError&) { // NOLINT(bugprone-empty-catch): it then has no tuples.
  }
  budget.uncountStates(budget.progress().states - counted);
  // A group starts elsewhere on its own if another fails or spins before the first step.
  if (!whole.tuples || whole.tuples->find(expected) != 0 || echoesFailure(*whole.tuples, part))
    return false;
  Automaton& control = whole.machine.control;
  std::erase_if(control.marks, [&](const Mark& mark) {
    return !options.viewpoint.marks.contains(mark.name) && mark.name != FailureMark &&
           mark.name != StuckMark && mark.name != FinishedMark && !holdsRun(mark.name);
  });
  Quotient minimal = minimise(control, budget);
  groups_.push_back({std::move(members), std::move(whole), std::move(minimal)});
  return true;
}

std::unique_ptr<GroupedNetwork> GroupedNetwork::make(const Network& network, const Options& options,
                                                     const Rules& rules, Budget& budget) {
  std::unique_ptr<GroupedNetwork> grouped(new GroupedNetwork(network));
  grouped->mayMix_ = rules.isBounded && network.hasAtomicBlocks();
  SizeGuard guard(budget);
  grouped->initial_ = NetworkMoves(network, guard).initial();
  Groups groups(network);
  groups.joinByHandshakes();
  // The steps need no names, and a copy of those for each group would cost more than its product.
  Network part{{{}, {}, std::vector<std::string>(network.vocabulary.events.size())}};
  part.pace = network.pace;
  for (std::vector<ComponentId>& members : groups.list())
    if (!grouped->addGroup(std::move(members), part, options, budget))
      return nullptr;
  std::vector<Tables::Input> inputs;
  for (const Group& group : grouped->groups_) {
    const Automaton& automaton = group.minimal.automaton;
    inputs.push_back({&automaton.graph, automaton.marks,
                      options.seeksDeadlock ? automaton.finishedStates() : std::vector<bool>()});
  }
  grouped->tables_ = std::make_unique<Tables>(inputs, options.viewpoint, rules, budget);
  return grouped;
}

// States that behave alike were merged, so a loop may take several rounds to come back to its
// tuple.
MappedRun GroupedNetwork::mapRun(const Layout& layout, const PackedRun& found,
                                 Budget& budget) const {
  PackedRun run = tables_->withEveryStep(layout, found);
  std::vector<Tuple> tuples{initial_};
  std::vector<Label> labels;
  std::vector<StateId> states(groups_.size());
  TupleTable expanded(budget);
  expanded.intern(initial_);
  Tuple own;
  const auto follow = [&](const PackedStep& step) {
    const Group& group = groups_[step.mover];
    StateId& state = states[step.mover];
    const Edge& taken = group.minimal.automaton.graph.edge(step.edge);
    state = std::ranges::find_if(group.product.machine.control.graph.edgesFrom(state),
                                 [&](const Edge& edge) {
                                   return edge.label == taken.label &&
                                          group.minimal.imageOf[edge.to] == taken.to;
                                 })
                ->to;
    group.product.tuples->read(state, own);
    tuples.push_back(tuples.back());
    replacePart(tuples.back(), initial_.size(), own, group.members);
    expanded.intern(tuples.back());
    labels.push_back(taken.label);
  };
  const std::vector<PackedStep> round(run.steps.begin() + static_cast<ptrdiff_t>(run.loopStart),
                                      run.steps.end());
  run.steps.resize(run.loopStart);
  std::ranges::for_each(run.steps, follow);
  std::map<Tuple, size_t> roundStarts;
  while (roundStarts.try_emplace(tuples.back(), run.steps.size()).second) {
    std::ranges::for_each(round, follow);
    run.steps.insert(run.steps.end(), round.begin(), round.end());
  }
  run.loopStart = roundStarts[tuples.back()];

  Product part = partOfProduct(network_, expanded, budget);
  std::vector<EdgeId> edges;
  edges.reserve(labels.size());
  for (size_t step = 0; step < labels.size(); ++step)
    edges.push_back(part.edgeBetween(tuples[step], labels[step], tuples[step + 1]));
  return {std::move(part), run.witnessWith(edges)};
}

} // namespace icm

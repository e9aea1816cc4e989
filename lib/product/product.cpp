#include "product/product.h"

#include "ir/probes.h"

#include <fmt/format.h>

#include <algorithm>

namespace icm {
namespace {

/// `state` must be the last so far. A component may have given it the mark already.
void addMark(std::vector<Mark>& marks, std::string_view name, StateId state) {
  const auto mark = std::ranges::find(marks, name, &Mark::name);
  if (mark == marks.end())
    marks.push_back({std::string(name), {state}});
  else if (mark->states.empty() || mark->states.back() != state)
    mark->states.push_back(state);
}

/// With no `expanded`, every state gets its edges.
Product multiply(const Network& network, SizeGuard& guard, const TupleTable* expanded,
                 Agents* agents) {
  NetworkMoves moves(network, guard);
  Product result{{{network.vocabulary.channels, network.vocabulary.alphabet}, {}, network.checks},
                 std::make_unique<TupleTable>(guard.budget())};
  TupleTable& states = *result.tuples;
  const auto intern = [&](const Tuple& tuple) {
    const auto [id, isNew] = states.intern(tuple);
    if (isNew)
      guard.addState(states.bytesOf(id));
    return id;
  };

  Automaton& control = result.machine.control;
  for (const std::string& name : moves.markNames())
    control.marks.push_back({name});
  std::vector<Edge> edges;
  Tuple source;
  for (StateId state = intern(moves.initial()); state < states.size(); ++state) {
    states.read(state, source);
    for (const uint32_t mark : moves.marksOf(source))
      control.marks[mark].states.push_back(state);
    if (expanded != nullptr && !expanded->find(source))
      continue;
    const size_t firstEdge = edges.size();
    moves.forEachStep(source, [&](const Label& label, Location origin, const Tuple& target) {
      guard.addEdge();
      guard.budget().reserveGrowth(edges);
      edges.push_back({state, intern(target), label,
                       agents != nullptr ? agents->intern(moves.agent()) : origin});
    });
    if (const bool hasEdges = edges.size() > firstEdge; hasEdges == moves.hasFinished(source))
      addMark(control.marks, hasEdges ? FinishedMark : StuckMark, state);
  }
  control.graph = Graph(states.size(), 0, std::move(edges));
  for (const auto& [probe, state] : addProbes(control, network.probes))
    states.intern(probeTuple(probe, state));
  return result;
}

} // namespace

std::string nameOf(const Tuple& tuple, const Network& network) {
  if (isProbeTuple(tuple)) {
    const Probe& probe = network.probes[tuple[1]];
    return probe.name + "." + probe.automaton.stateName(tuple[2]);
  }
  std::vector<std::string> parts;
  parts.reserve(network.components.size());
  for (const Component& component : network.components)
    parts.push_back(component.automaton.stateName(tuple[parts.size()]));
  const bool hasEcho = tuple.size() > parts.size();
  return fmt::format("({}){}", fmt::join(parts, ","), hasEcho ? "'" : "");
}

std::string nameOf(const Tuple& tuple, size_t count) {
  return fmt::format("(s{}){}", fmt::join(std::span(tuple).first(count), ",s"),
                     tuple.size() > count ? "'" : "");
}

bool echoesFailure(const TupleTable& tuples, const Network& network) {
  std::vector<std::vector<bool>> isFailed;
  isFailed.reserve(network.components.size());
  for (const Component& component : network.components)
    isFailed.push_back(component.automaton.statesWith(FailureMark));
  Tuple tuple;
  for (StateId state = 0; state < tuples.size(); ++state) {
    tuples.read(state, tuple);
    for (ComponentId id = 0; id < isFailed.size() && tuple.size() > isFailed.size(); ++id)
      if (isFailed[id][tuple[id]] && holderOf(tuple, isFailed.size(), id) != NoId)
        return true;
  }
  return false;
}

EdgeId Product::edgeBetween(const Tuple& from, const Label& label, const Tuple& to,
                            uint32_t twin) const {
  const Graph& graph = machine.control.graph;
  const StateId target = tuples->find(to).value_or(NoId);
  return graph.idOf(*std::ranges::find_if(
      graph.edgesFrom(tuples->find(from).value_or(NoId)),
      [&](const Edge& edge) { return edge.to == target && edge.label == label && twin-- == 0; }));
}

Product product(const Network& network, SizeGuard guard, Agents* agents) {
  return multiply(network, guard, nullptr, agents);
}

void requireRoomForProduct(const Network& network, SizeGuard guard) {
  NetworkMoves moves(network, guard);
  TupleTable states(guard.budget());
  const auto add = [&](const Tuple& tuple) {
    if (const auto [id, isNew] = states.intern(tuple); isNew)
      guard.addState(states.bytesOf(id));
  };
  add(moves.initial());
  Tuple source;
  for (StateId state = 0; state < states.size(); ++state) {
    states.read(state, source);
    moves.forEachStep(source, [&](const Label&, Location, const Tuple& target) {
      guard.addEdge();
      add(target);
    });
  }
}

Product partOfProduct(const Network& network, const TupleTable& expanded, Budget& budget,
                      Agents* agents) {
  SizeGuard guard(budget);
  Product part = multiply(network, guard, &expanded, agents);
  nameByTuples(part, network, budget);
  return part;
}

void nameByTuples(Product& product, const Network& network, Budget& budget) {
  Tuple tuple;
  for (StateId state = 0; state < product.tuples->size(); ++state) {
    product.tuples->read(state, tuple);
    budget.tick(tuple.size());
    product.machine.control.stateNames.push_back(nameOf(tuple, network));
  }
}

double leastProductSize(const Network& network, double enough, Budget& budget) {
  SizeGuard guard(budget);
  NetworkMoves moves(network, guard);
  const Tuple initial = moves.initial();
  double size = 1;
  // What each component can do alone, it can do wherever the others are.
  for (ComponentId id = 0; id < initial.size() && size <= enough && !moves.hasFailed(initial);
       ++id) {
    std::vector<bool> isSeen(network.components[id].automaton.graph.stateCount());
    std::vector<StateId> order{initial[id]};
    isSeen[initial[id]] = true;
    Tuple source = initial;
    for (size_t next = 0; next < order.size(); ++next) {
      source[id] = order[next];
      moves.forEachStepOf(source, id, [&](const Label&, Location, Tuple target) {
        target.resize(initial.size());
        const StateId state = target[id];
        const bool goesOn = !moves.hasFailed(target);
        target[id] = initial[id];
        if (goesOn && target == initial && !isSeen[state]) {
          isSeen[state] = true;
          order.push_back(state);
        }
      });
    }
    size *= static_cast<double>(order.size());
  }
  return size;
}

} // namespace icm

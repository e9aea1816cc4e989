#include "passes/flatten.h"

#include "ir/verifier.h"
#include "passes/contract.h"
#include "passes/minimise.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace icm {

Flattening flatten(const Network& network, SizeGuard guard) {
  Budget& budget = guard.budget();
  budget.beginStage("the product");
  Flattening flat{product(network, guard)};
  Machine& machine = flat.machine;
  verify(machine, "the product");
  budget.beginStage("minimisation");
  if (network.pace == Pace::Exact) {
    flat.imageOfTuple.resize(machine.control.graph.stateCount());
    std::iota(flat.imageOfTuple.begin(), flat.imageOfTuple.end(), 0);
  } else {
    flat.imageOfTuple = contract(machine);
  }
  verify(machine, "contraction");
  auto [minimal, imageOf] = minimise(machine.control, budget);
  machine.control = std::move(minimal);
  verify(machine, "minimisation");
  for (StateId& image : flat.imageOfTuple)
    image = image == NoId ? NoId : imageOf[image];
  return flat;
}

Flattening flattenKeepingNames(const Network& network, SizeGuard guard) {
  guard.budget().beginStage("the product");
  Product whole = product(network, guard);
  nameByTuples(whole, network, guard.budget());
  verify(whole.machine, "the product");
  return {std::move(whole)};
}

Witness Flattening::mapWitness(const Product& part, const Witness& run) const {
  const Graph& graph = machine.control.graph;
  Tuple tuple;
  const auto imageOfPart = [&](StateId state) {
    part.tuples->read(state, tuple);
    return imageOfTuple.at(tuples->find(tuple).value_or(NoId));
  };
  const auto retold = [&](const Segment& segment) {
    std::vector<EdgeId> edges;
    std::vector<uint64_t> newStep{0};
    for (const EdgeId id : segment.edges) {
      const Edge& step = part.machine.control.graph.edge(id);
      const StateId to = imageOfPart(step.to);
      const std::span<const Edge> choices = graph.edgesFrom(imageOfPart(step.from));
      const auto same = std::ranges::find_if(
          choices, [&](const Edge& edge) { return edge.label == step.label && edge.to == to; });
      if (same != choices.end()) // Else it is a skip that was contracted.
        edges.push_back(graph.idOf(*same));
      newStep.push_back(edges.size());
    }
    Segment result = segmentOf(std::move(edges));
    result.faults = segment.faults;
    for (Fault& fault : result.faults)
      fault.step = newStep[fault.step];
    return result;
  };
  return {retold(run.prefix), retold(run.loop)};
}

} // namespace icm

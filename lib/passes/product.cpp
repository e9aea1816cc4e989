#include "passes/product.h"

#include "passes/network_moves.h"
#include "support/varint.h"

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

} // namespace

Machine product(const Network& network, SizeGuard guard) {
  NetworkMoves moves(network, guard);
  SequenceTable<uint8_t> states(guard.budget());
  std::vector<uint8_t> key;
  const auto intern = [&](const Tuple& tuple) {
    key.clear();
    for (const uint32_t state : tuple)
      appendVarint(key, state);
    const auto [id, isNew] = states.intern(key);
    if (isNew)
      guard.addState(key.size());
    return id;
  };

  Machine machine{{network.vocabulary.channels, network.vocabulary.alphabet}, {}, network.checks};
  std::vector<Mark>& marks = machine.control.marks;
  for (const std::string& name : moves.markNames())
    marks.push_back({name});
  std::vector<Edge> edges;
  Tuple source;
  for (StateId state = intern(moves.initial()); state < states.size(); ++state) {
    source.clear();
    for (std::span<const uint8_t> rest = states[state]; !rest.empty();)
      source.push_back(takeVarint(rest));
    for (const uint32_t mark : moves.marksOf(source))
      marks[mark].states.push_back(state);
    const size_t firstEdge = edges.size();
    moves.forEachStep(source, [&](const Label& label, Location origin, const Tuple& target) {
      guard.addEdge();
      guard.budget().reserveGrowth(edges);
      edges.push_back({state, intern(target), label, origin});
    });
    if (const bool hasEdges = edges.size() > firstEdge; hasEdges == moves.hasFinished(source))
      addMark(marks, hasEdges ? FinishedMark : StuckMark, state);
  }
  machine.control.graph = Graph(states.size(), 0, std::move(edges));
  return machine;
}

} // namespace icm

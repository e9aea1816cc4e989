#include "methods/abstraction/exploration.h"

#include <algorithm>

namespace icm {
namespace {

constexpr uint64_t FirstGrowth = 32;
/// An analysis turns the graph round and keeps some numbers for each node.
constexpr uint64_t CopiesForAnalysis = 3;

} // namespace

void Exploration::grow() {
  const uint64_t goal = std::max(FirstGrowth, 2 * uint64_t{expanded_});
  for (; expanded_ < goal && !isComplete(); ++expanded_)
    for (const Space::Move& move : space.movesFrom(expanded_)) {
      budget_.reserveId(edges_, "edges");
      edges_.push_back({expanded_, move.to,
                        move.edge == NoId ? Label{} : control_.edge(move.edge).label, move.edge});
      isCertain_.push_back(move.isCertain);
      isSeenLoss_.push_back(move.isSeenLoss);
    }
}

void Exploration::complete() {
  while (!isComplete())
    grow();
}

Graph Exploration::graph() const {
  budget_.tick(edges_.size());
  budget_.reserve(CopiesForAnalysis * edges_.size() * sizeof(Edge));
  return {space.size(), 0, edges_};
}

std::vector<bool> Exploration::nodesIn(const std::vector<bool>& states) const {
  std::vector<bool> isIn(space.size());
  for (Node node = 0; node < space.size(); ++node)
    isIn[node] = states[space.stateOf(node)];
  return isIn;
}

} // namespace icm

// The least that a graph can be: for each state, its targets, each with a number for its kind.
#pragma once

#include "methods/order/lean_graph.h"
#include "support/budget.h"

namespace icm {

/// It is built by adding each state's edges, and then ending that state.
class ArcGraph {
public:
  void addEdge(LeanEdge edge, const Budget& budget) {
    budget.reserveId(edges_, "edges");
    edges_.push_back(edge);
  }
  void endState() { firstEdge_.push_back(edges_.size()); }

  [[nodiscard]] uint32_t stateCount() const { return firstEdge_.size() - 1; }
  [[nodiscard]] uint32_t edgeCount() const { return edges_.size(); }
  /// Also defined one past the last state.
  [[nodiscard]] EdgeId firstEdge(StateId state) const { return firstEdge_[state]; }
  [[nodiscard]] std::span<const LeanEdge> edgesFrom(StateId state) const {
    return {edges_.data() + firstEdge_[state], edges_.data() + firstEdge_[state + 1]};
  }

private:
  std::vector<EdgeId> firstEdge_{0};
  std::vector<LeanEdge> edges_;
};

/// An edge, by its source and its kind.
struct Leg {
  StateId from = NoId;
  uint32_t kind = NoId;
};

} // namespace icm

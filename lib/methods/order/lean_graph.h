// A graph in half the memory of a Graph, for the millions of states that a fold can have. Edges
// share their labels, and each knows how many steps of the machine it stands for.
#pragma once

#include "ir/graph.h"
#include "support/big_array.h"

#include <absl/container/flat_hash_map.h>

#include <functional>

namespace icm {

struct LeanEdge {
  StateId to;
  uint32_t kind; ///< An index into LeanGraph::labels().
};

class LeanGraph {
public:
  /// State 0 is initial. It is built by adding each state's edges, and then ending that state.
  LeanGraph() { firstEdge_.append(0); }
  /// With the same ids. With no `stepsOf`, each edge is one step.
  explicit LeanGraph(const Graph& graph, const std::function<uint64_t(EdgeId)>& stepsOf = {});

  uint32_t addKind(const Label& label);
  void addEdge(LeanEdge edge, uint64_t steps) {
    if (steps >= ManySteps)
      manySteps_.emplace(edges_.size(), steps);
    steps_.append(std::min<uint64_t>(steps, ManySteps));
    edges_.append(edge);
  }
  void endState() { firstEdge_.append(edges_.size()); }

  [[nodiscard]] Graph expand() const;

  [[nodiscard]] uint32_t stateCount() const { return firstEdge_.size() - 1; }
  [[nodiscard]] uint32_t edgeCount() const { return edges_.size(); }
  [[nodiscard]] StateId initial() const { return initial_; }
  [[nodiscard]] const std::vector<Label>& labels() const { return labels_; }
  /// Also defined one past the last state.
  [[nodiscard]] EdgeId firstEdge(StateId state) const { return firstEdge_[state]; }
  [[nodiscard]] const LeanEdge& edge(EdgeId id) const { return edges_[id]; }
  [[nodiscard]] EdgeId idOf(const LeanEdge& edge) const { return &edge - edges_.data(); }
  [[nodiscard]] StateId sourceOf(EdgeId id) const {
    return std::ranges::upper_bound(firstEdge_, id) - firstEdge_.begin() - 1;
  }
  [[nodiscard]] const Label& labelOf(const LeanEdge& edge) const { return labels_[edge.kind]; }
  [[nodiscard]] std::span<const LeanEdge> edgesFrom(StateId state) const {
    return {edges_.data() + firstEdge_[state], edges_.data() + firstEdge_[state + 1]};
  }
  [[nodiscard]] uint64_t stepsOf(EdgeId id) const {
    return steps_[id] != ManySteps ? steps_[id] : manySteps_.at(id);
  }

private:
  static constexpr uint32_t ManySteps = NoId;

  StateId initial_ = 0;
  std::vector<Label> labels_;
  BigArray<EdgeId> firstEdge_;
  BigArray<LeanEdge> edges_;
  BigArray<uint32_t> steps_;
  absl::flat_hash_map<EdgeId, uint64_t> manySteps_;
};

} // namespace icm

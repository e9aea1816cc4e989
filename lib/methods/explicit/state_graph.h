// The first configurations of a PackedSpace, numbered breadth first, with the steps between them.
// It takes ten times the memory of a LevelSearch, so it serves where that cannot: to find a short
// loop, and for a formula that is evaluated on the graph.
#pragma once

#include "methods/explicit/packed_space.h"

#include <absl/container/flat_hash_map.h>

namespace icm {

class StateGraph {
public:
  StateGraph(PackedSpace& space, uint64_t initial);

  /// Expands the first `count` nodes, or all that there are. False if there is a shortage.
  bool grow(uint64_t count);
  [[nodiscard]] bool isComplete() const { return expanded_ == keys_.size(); }
  [[nodiscard]] uint32_t expanded() const { return expanded_; }
  [[nodiscard]] uint32_t size() const { return keys_.size(); }

  /// Its edges are skips, and its marks are the visible ones. A node that has not been expanded
  /// has no edges.
  Automaton automaton();
  PackedConfiguration configurationOf(StateId node);
  /// `path` is nodes, and `loopStart` is as in PackedRun.
  PackedRun runAlong(std::span<const StateId> path, size_t loopStart);
  /// A run to the first accepting node that is on a cycle, and the shortest loop from there.
  std::optional<PackedRun> findLasso();

private:
  [[nodiscard]] Graph graph() const;
  void addEdges(std::span<const uint64_t> successors);

  PackedSpace& space_;
  std::vector<uint64_t> keys_;
  std::vector<StateId> parents_;
  absl::flat_hash_map<uint64_t, StateId> nodes_;
  std::vector<Edge> edges_;
  StateId expanded_ = 0;
};

} // namespace icm

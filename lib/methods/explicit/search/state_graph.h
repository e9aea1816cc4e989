// The first configurations of a PackedSpace, numbered breadth first, with the steps between them.
// It takes ten times the memory of a LevelSearch, so it serves where that cannot: to find a short
// loop, and for a formula that is evaluated on the graph.
#pragma once

#include "methods/explicit/search/packed_space.h"
#include "methods/order/arc_graph.h"

#include <absl/container/flat_hash_map.h>

namespace icm {

class StateGraph {
public:
  StateGraph(PackedSpace& space, uint64_t initial);

  /// Expands the first `count` nodes, or all that there are. False if there is a shortage.
  bool grow(uint64_t count);
  [[nodiscard]] bool isComplete() const { return expanded() == size(); }
  [[nodiscard]] uint32_t expanded() const { return arcs_.stateCount(); }
  [[nodiscard]] uint32_t size() const { return keys_.size(); }

  /// Its edges are skips, and its marks are the visible ones. A node that has not been expanded
  /// has no edges.
  Automaton automaton();
  PackedConfiguration configurationOf(StateId node);
  /// `path` is nodes, and `loopStart` is as in PackedRun.
  PackedRun runAlong(std::span<const StateId> path, size_t loopStart);
  /// A run to the first accepting node that is on a cycle, and the shortest loop from there.
  std::optional<PackedRun> findLasso();

  // The rest is for Aim::Kind::Moves, or Aim::listsMarks.
  /// Of the nodes that are expanded. The kind of an edge is an index into moves(). Its target is
  /// NoId if it overflows a channel that is read and cannot lose the message, or a length atom
  /// could tell.
  [[nodiscard]] const ArcGraph& arcs() const { return arcs_; }
  [[nodiscard]] const std::vector<PackedStep>& moves() const { return moves_; }
  /// Each set of visible marks that an expanded node has, and the one of such a node.
  [[nodiscard]] const std::vector<Marks>& markSets() const { return markSets_; }
  [[nodiscard]] uint32_t markSetOf(StateId node) const { return markSetOf_[node]; }

private:
  using Keys = absl::InlinedVector<uint64_t, 6>;
  struct Expansion {
    Keys successors;
    bool isPostponing = false;
    std::vector<PackedStep> moves;
    Marks marks;
  };

  [[nodiscard]] Graph graph() const;
  void expand(StateId node, Expander& expander, Expansion& expansion) const;
  static Keys keysOf(Configurations successors, Expander& expander);
  StateId nodeOf(uint64_t key);
  void addEdges(std::span<const uint64_t> successors);
  void addMoves(const Expansion& expansion);
  [[nodiscard]] bool listsMarks() const {
    return space_.aim.listsMarks || space_.aim.kind == Aim::Kind::Moves;
  }
  void addMarks(const Marks& marks);

  PackedSpace& space_;
  std::vector<uint64_t> keys_;
  std::vector<StateId> parents_;
  absl::flat_hash_map<uint64_t, StateId> nodes_;
  ArcGraph arcs_;
  std::vector<Expansion> batch_;
  std::vector<PackedStep> moves_;
  absl::flat_hash_map<PackedStep, uint32_t> idOfMove_;
  std::vector<Marks> markSets_;
  absl::flat_hash_map<Marks, uint32_t> idOfMarkSet_;
  std::vector<uint32_t> markSetOf_;
};

} // namespace icm

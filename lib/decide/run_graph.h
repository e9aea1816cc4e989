// The runs that a search of every move has seen so far, as a property reads them: the product of
// its configurations with the channel atoms that hold, and with an automaton. A loss changes
// neither of the two, unless it changes a length atom: the automaton then takes it as a step.
#pragma once

#include "methods/explicit/search/state_graph.h"

namespace icm {

/// What a property can see in the nodes of a StateGraph.
class Palette {
public:
  /// `atomsAfter` has a set for each move. `marks` are the names of the visible ones, in order.
  Palette(const StateGraph& graph, const MarkNames& marks,
          const std::vector<MarkNames>& atomsAfter);

  /// It has no edges, and a state for each *letter*: a set of marks with a set of atoms.
  Automaton letters;
  std::vector<uint32_t> atomsOfMove; ///< Each is less than `atomSets`, and 0 if there are none.
  uint32_t atomSets = 1;

  /// The set of marks that is seen at a node with the set `own`, if `before` was seen before it.
  /// Inside an atomic block, that has the length atoms of `before`.
  [[nodiscard]] uint32_t seenAfter(uint32_t before, uint32_t own) const {
    return firstHeld_[own] == NoId ? own : firstHeld_[own] + lengthsOf_[before];
  }

private:
  /// Adds a copy of each set inside a block, for each set of length atoms.
  void addHeldSets(std::vector<Marks>& sets, const MarkNames& marks);

  // For each set of marks: its first copy or NoId, and the number of its set of length atoms.
  std::vector<uint32_t> firstHeld_;
  std::vector<uint32_t> lengthsOf_;
};

class RunGraph {
public:
  struct Node {
    StateId configuration;
    uint32_t letter;
    uint32_t own; ///< The state of the automaton, before it reads the letter.
  };
  /// The automaton starts in state 0. This gives those after a state and a letter.
  using Automatic = absl::FunctionRef<std::span<const uint32_t>(uint32_t own, uint32_t letter)>;

  /// It has the configurations that are expanded, and numbers its nodes breadth first.
  RunGraph(const StateGraph& space, const Palette& palette, Automatic next, Budget& budget);

  /// A shortest one from the start.
  [[nodiscard]] std::vector<Leg> pathTo(StateId node) const;

  ArcGraph graph; ///< The kind of an edge is its move.
  std::vector<Node> nodes;
  // These two leave out the runs that the automaton has given up on.
  bool isWhole = true;      ///< Whether no move leads to a configuration that is not expanded.
  std::vector<bool> isUsed; ///< For each move.

private:
  std::vector<Leg> arrivals_;
};

} // namespace icm

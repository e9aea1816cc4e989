// The configurations of a network, taken from its automata as a search goes. No product is written
// down: a tuple of states is stored only once a configuration has it.
#pragma once

#include "methods/abstraction/goal_search.h"
#include "methods/explicit/stubborn.h"
#include "product/product.h"

namespace icm {

class NetworkSpace {
public:
  /// It enters any probes of `network`, and then `aim` must be a goal that holds where they start.
  NetworkSpace(const Network& network, const Rules& rules, const Aim& aim, Budget& budget);

  /// Expands one more node, breadth first, or gives nothing if the space is whole. A node may come
  /// a second time, with more moves.
  std::optional<Node> expandNext();
  /// Those of the last expansion. Only their targets mean anything outside.
  [[nodiscard]] std::span<const Space::Move> lastMoves() const { return lastMoves_; }
  /// Whether the node that was expanded last is a deadlock, or can become one by losses.
  bool isStuck();
  /// Whether its expansion left out a step.
  bool isReduced();

  [[nodiscard]] uint32_t size() const { return space_.size(); }
  [[nodiscard]] std::vector<Node> pathTo(Node node) const { return space_.pathTo(node); }
  /// Valid until the next call of any method.
  const Tuple& tupleOf(Node node);
  std::span<const uint32_t> marksOf(Node node) { return moves_.marksOf(tupleOf(node)); }
  [[nodiscard]] const NetworkMoves& moves() const { return moves_; }

  /// The part of the product that has the edges of each of these nodes.
  Product partAround(std::span<const Node> nodes);
  /// The steps along `path`, as edges of `part`.
  Segment segmentAlong(std::span<const Node> path, const Product& part);

private:
  void addEdge(const Label& label, Location origin, const Tuple& target);
  void addProbeEdges();
  /// The moves of the current configuration.
  std::span<const Space::Move> movesFrom(Node node, bool mayPostpone);
  void load(Node node);
  void findOverdueNodes();

  const Network& network_;
  const Rules& rules_;
  Budget& budget_;
  SizeGuard guard_;
  NetworkMoves moves_;
  Stubborn stubborn_;
  std::vector<TupleCondition> probeConditions_;
  TupleTable tuples_;
  const Graph start_;
  Space space_;
  Node next_ = 0;

  // No cycle may postpone at every node. Such cycles are sought now and then, and at the end.
  Node firstUnsettled_ = 0;      ///< No cycle that is yet to be found has an earlier node.
  std::vector<Edge> postponing_; ///< The moves of nodes that postpone, numbered from that one.
  uint64_t nextReview_ = 0;
  std::vector<Node> overdue_;

  // The current configuration.
  Tuple tuple_;
  Contents contents_;
  bool isInterleaving_ = false;
  std::vector<ComponentId> movers_;
  std::vector<Edge> edges_;
  std::span<const Space::Move> lastMoves_;
  Tuple target_;
};

} // namespace icm

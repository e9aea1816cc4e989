// A Space, searched breadth first and written down as a graph: its states are nodes.
#pragma once

#include "methods/abstraction/space.h"

#include <functional>

namespace icm {

class Exploration {
public:
  Exploration(const Graph& graph, const Rules& rules, SpaceOptions options, Budget& budget)
      : space(graph, rules, options, budget), control_(graph), budget_(budget) {}

  /// Expands as many nodes again as it has so far, or all that are left. An analysis after each
  /// call costs a constant factor.
  void grow();
  void complete();

  [[nodiscard]] bool isComplete() const { return expanded_ == space.size(); }
  [[nodiscard]] bool isExpanded(Node node) const { return node < expanded_; }
  /// A node that has not been expanded has no edges. The origin of one is its Space::Move::edge.
  [[nodiscard]] Graph graph() const;
  [[nodiscard]] bool isCertain(EdgeId edge) const { return isCertain_[edge]; }
  [[nodiscard]] bool isSeenLoss(EdgeId edge) const { return isSeenLoss_[edge]; }
  /// For each node, whether its control state is one of `states`.
  [[nodiscard]] std::vector<bool> nodesIn(const std::vector<bool>& states) const;

  Space space;

private:
  const Graph& control_;
  Budget& budget_;
  uint32_t expanded_ = 0;
  std::vector<Edge> edges_;
  std::vector<bool> isCertain_;
  std::vector<bool> isSeenLoss_;
};

} // namespace icm

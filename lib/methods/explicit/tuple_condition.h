// A condition on marks, asked of the tuples of a network.
#pragma once

#include "product/network_moves.h"

namespace icm {

class TupleCondition {
public:
  /// `formula` has no temporal operator.
  TupleCondition(const Formula& formula, const Network& network, const NetworkMoves& moves);

  /// `marks` are those of a tuple, as NetworkMoves gives them.
  [[nodiscard]] bool holds(std::span<const uint32_t> marks) const;
  /// Adds components of which one must change its marks before the condition can change its value.
  void addDeciders(std::span<const uint32_t> marks, std::vector<ComponentId>& deciders) const;

  /// How much work either takes.
  [[nodiscard]] uint64_t size() const { return size_; }

private:
  // Everything else is a disjunction, negated or not, of operands that are negated or not.
  uint32_t mark_ = NoId;
  std::vector<ComponentId> owners_; ///< Of the mark.
  bool isNegated_ = false;
  std::vector<TupleCondition> operands_;
  uint64_t size_ = 1;
};

} // namespace icm

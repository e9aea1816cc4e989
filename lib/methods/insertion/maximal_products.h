// An antichain of products of ideals, indexed by *outline*: the star of each channel, and how many
// letters stand before it. Products with the same outline include each other only if they are
// equal, and most other outlines rule inclusion out at once. So the thousands of values of a
// counter are never compared with each other.
#pragma once

#include "methods/insertion/ideal.h"
#include "support/budget.h"

#include <set>

namespace icm {

/// An ideal for each channel.
using IdealProduct = std::vector<Ideal>;

class MaximalProducts {
public:
  explicit MaximalProducts(Budget& budget) : budget_(budget) {}

  /// Adds `product` unless a member includes it, and drops the members that it includes.
  void add(IdealProduct product);
  /// The members, ascending.
  std::vector<IdealProduct> take() &&;

private:
  using Group = std::set<IdealProduct>; ///< Never empty.

  Budget& budget_;
  std::vector<Group> groups_;
};

} // namespace icm

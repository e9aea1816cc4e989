// From a network to the flat machine that is printed and checked: the product, contracted and
// minimised. It keeps what is needed to go back and forth between the two.
#pragma once

#include "ir/run.h"
#include "passes/product.h"

namespace icm {

struct Flattening {
  Machine machine;
  /// The graph before minimisation, which merges states that came from different statements.
  /// This and the rest are left out if nothing was merged.
  std::optional<Graph> unmerged;
  std::vector<StateId> imageOf; ///< For each state of `unmerged`, its state in `machine`.
  std::unique_ptr<TupleTable> tuples;
  std::vector<StateId> imageOfTuple;

  /// A whole run of `part`, a part of the same product, as a run of `machine`.
  [[nodiscard]] Witness retell(const Product& part, const Witness& run) const;
};

/// Throws InputError if the product is too large for `guard`.
Flattening flatten(const Network& network, SizeGuard guard);

/// Just the product, named by tuples. Every part of it then has the same names, so there is nothing
/// to go back by.
Flattening flattenKeepingNames(const Network& network, SizeGuard guard);

} // namespace icm

// From a network to the flat machine that is printed and checked: the product, contracted and
// minimised. It keeps what is needed to go back and forth between the two.
#pragma once

#include "ir/run.h"
#include "product/product.h"

namespace icm {

/// It has no tuples if the machine was flat to begin with.
struct Flattening : Product {
  /// A whole run of `part`, a part of the same product, as a run of `machine`.
  [[nodiscard]] Witness mapWitness(const Product& part, const Witness& run) const;
};

/// Throws InputError if the product is too large for `guard`.
Flattening flatten(const Network& network, SizeGuard guard);

/// Just the product, named by tuples. Every part of it then has the same names, so a run of one
/// need not be retold.
Flattening flattenKeepingNames(const Network& network, SizeGuard guard);

} // namespace icm

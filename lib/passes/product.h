// The paper's product: one flat machine whose states are the reachable tuples of a network's
// states. Handshakes become skips, or vanish (see network_moves.h). This is where 2^O(n) arises.
#pragma once

#include "passes/tuple_table.h"

#include <memory>

namespace icm {

struct Product {
  Machine machine;
  /// The tuple of each state. That of a probe's state is made by probeTuple().
  std::unique_ptr<TupleTable> tuples;

  /// There must be one.
  [[nodiscard]] EdgeId edgeBetween(const Tuple& from, const Label& label, const Tuple& to) const;
};

bool hasEcho(const TupleTable& tuples, size_t componentCount);

inline Tuple probeTuple(uint32_t probe, StateId state) {
  return {NoId, probe, state};
}
inline bool isProbeTuple(const Tuple& tuple) {
  return tuple[0] == NoId;
}

/// Throws InputError if the machine is too large for `guard`.
Product product(const Network& network, SizeGuard guard);

/// Names each state after its components' states: `(q1,q4)`.
void nameByTuples(Product& product, const Network& network, Budget& budget);

/// The part of the product in which only the states in `expanded` have their edges, named so.
Product partOfProduct(const Network& network, const TupleTable& expanded, Budget& budget);

/// About the fewest states that the product can have, found without writing it down.
double leastProductSize(const Network& network, Budget& budget);

} // namespace icm

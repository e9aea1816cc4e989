// The paper's product: one flat machine whose states are the reachable tuples of a network's
// states. Handshakes become skips, or vanish (see network_moves.h). This is where 2^O(n) arises.
#pragma once

#include "product/tuple_table.h"

#include <memory>

namespace icm {

struct Product {
  Machine machine;
  /// The tuple of each state. That of a probe's state is made by probeTuple().
  std::unique_ptr<TupleTable> tuples;
  /// If a pass has since merged states, the state of each tuple. Else they are numbered alike.
  std::vector<StateId> imageOfTuple;

  /// There must be one. Several differ in their agents; `twin` of those come before it.
  [[nodiscard]] EdgeId edgeBetween(const Tuple& from, const Label& label, const Tuple& to,
                                   uint32_t twin = 0) const;
};

/// Whether a step of `network` fails and has an echo. The failure is shown only after that, but
/// stops the components outside the network at once.
bool echoesFailure(const TupleTable& tuples, const Network& network);

inline Tuple probeTuple(uint32_t probe, StateId state) {
  return {NoId, probe, state};
}
inline bool isProbeTuple(const Tuple& tuple) {
  return tuple[0] == NoId;
}

/// Throws InputError if the machine is too large for `guard`. With `agents`, the origin of an edge
/// is no place, but the number of its agent there.
Product product(const Network& network, SizeGuard guard, Agents* agents = nullptr);

/// Throws where that would. It keeps no edges, and so takes a small part of the memory.
void requireRoomForProduct(const Network& network, SizeGuard guard);

/// The states of the components: `(q1,q4)`.
std::string nameOf(const Tuple& tuple, const Network& network);
/// For `count` components that are unfolded as a run goes: `(s1,s4)`.
std::string nameOf(const Tuple& tuple, size_t count);
/// Names each state so.
void nameByTuples(Product& product, const Network& network, Budget& budget);

/// The part of the product in which only the states in `expanded` have their edges, named so.
Product partOfProduct(const Network& network, const TupleTable& expanded, Budget& budget,
                      Agents* agents = nullptr);

/// About the fewest states that the product can have, found without writing it down. It stops
/// counting once they are more than `enough`.
double leastProductSize(const Network& network, double enough, Budget& budget);

} // namespace icm

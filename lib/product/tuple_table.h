// Numbers the tuples of a network's states in the order they are first seen.
#pragma once

#include "product/network_moves.h"
#include "support/sequence_table.h"
#include "support/varint.h"

namespace icm {

class TupleTable {
public:
  using Entry = SequenceTable<uint8_t>::Entry;

  explicit TupleTable(Budget& budget) : keys_(budget) {}

  Entry intern(const Tuple& tuple) { return keys_.intern(keyOf(tuple)); }
  [[nodiscard]] std::optional<StateId> find(const Tuple& tuple) const {
    return keys_.find(keyOf(tuple));
  }

  void read(StateId id, Tuple& tuple) const {
    tuple.clear();
    for (std::span<const uint8_t> rest = keys_[id]; !rest.empty();)
      tuple.push_back(takeVarint(rest));
  }
  [[nodiscard]] uint32_t size() const { return keys_.size(); }
  [[nodiscard]] size_t bytesOf(StateId id) const { return keys_[id].size(); }

private:
  /// Valid until the next call.
  std::span<const uint8_t> keyOf(const Tuple& tuple) const {
    key_.clear();
    for (const uint32_t state : tuple)
      appendVarint(key_, state);
    return key_;
  }

  SequenceTable<uint8_t> keys_;
  mutable std::vector<uint8_t> key_;
};

} // namespace icm

// Numbers sequences in the order they are first seen, and stores each once, back to back.
// This is the seen-set of lowering, the product, folding and the search.
#pragma once

#include "support/budget.h"
#include "support/id_index.h"

#include <algorithm>
#include <cstdint>
#include <limits>
#include <span>
#include <string_view>
#include <vector>

namespace icm {

template <class T>
class SequenceTable {
public:
  using Sequence = std::span<const T>;
  struct Entry {
    uint32_t id;
    bool isNew;
  };

  explicit SequenceTable(Budget& budget) : budget_(budget) { starts_.append(0); }

  /// `sequence` must not be a view into this table.
  Entry intern(Sequence sequence) {
    budget_.tick(1 + (sequence.size() / 16));
    const uint64_t hash = hashOf(sequence);
    if (const std::optional<uint32_t> found = find(sequence, hash))
      return {*found, false};
    const uint32_t id = size();
    if (id == std::numeric_limits<int32_t>::max())
      throw Stopped("there are more than 2^31 states to store");
    budget_.reserve(ids_.bytesToGrow());
    std::ranges::copy(sequence, items_.extend(sequence.size()));
    starts_.append(items_.size());
    ids_.add(hash, id);
    return {id, true};
  }

  [[nodiscard]] std::optional<uint32_t> find(Sequence sequence) const {
    return find(sequence, hashOf(sequence));
  }

  /// Valid until the next intern().
  Sequence operator[](uint32_t id) const {
    return {items_.data() + starts_[id], starts_[id + 1] - starts_[id]};
  }
  [[nodiscard]] uint32_t size() const { return starts_.size() - 1; }
  [[nodiscard]] size_t bytes() const { return items_.size() * sizeof(T); }

private:
  static uint64_t hashOf(Sequence sequence) {
    return hashOfBytes({reinterpret_cast<const char*>(sequence.data()), sequence.size_bytes()});
  }
  [[nodiscard]] std::optional<uint32_t> find(Sequence sequence, uint64_t hash) const {
    return ids_.find(hash, [&](uint32_t id) { return std::ranges::equal((*this)[id], sequence); });
  }

  Budget& budget_;
  BigArray<T> items_;
  BigArray<size_t> starts_;
  IdIndex ids_;
};

} // namespace icm

// Numbers sequences in the order they are first seen, and stores each once, back to back.
// This is the seen-set of lowering, the product, folding and the search.
#pragma once

#include "support/budget.h"

#include <absl/container/flat_hash_set.h>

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

  explicit SequenceTable(Budget& budget) : budget_(budget), ids_(0, Hash{this}, Equal{this}) {}
  // The index points back at this object.
  SequenceTable(const SequenceTable&) = delete;
  SequenceTable& operator=(const SequenceTable&) = delete;

  /// `sequence` must not be a view into this table.
  Entry intern(Sequence sequence) {
    budget_.tick(1 + (sequence.size() / 16));
    if (const auto found = ids_.find(sequence); found != ids_.end())
      return {*found, false};
    const uint32_t id = size();
    if (id == std::numeric_limits<int32_t>::max())
      throw Stopped("there are more than 2^31 states to store");
    budget_.reserveGrowth(items_, sequence.size());
    budget_.reserveGrowth(starts_);
    if (ids_.size() == ids_.capacity() - (ids_.capacity() / 8)) // Abseil doubles at 7/8 full.
      budget_.reserve(2 * ids_.capacity() * (sizeof(uint32_t) + 1));
    items_.insert(items_.end(), sequence.begin(), sequence.end());
    starts_.push_back(items_.size());
    ids_.insert(id);
    return {id, true};
  }

  [[nodiscard]] std::optional<uint32_t> find(Sequence sequence) const {
    const auto found = ids_.find(sequence);
    return found == ids_.end() ? std::nullopt : std::optional(*found);
  }

  /// Valid until the next intern().
  Sequence operator[](uint32_t id) const {
    return {items_.data() + starts_[id], starts_[id + 1] - starts_[id]};
  }
  [[nodiscard]] uint32_t size() const { return starts_.size() - 1; }
  [[nodiscard]] size_t bytes() const { return items_.size() * sizeof(T); }

private:
  struct Hash {
    using is_transparent = void;
    const SequenceTable* table;
    size_t operator()(Sequence sequence) const {
      return absl::Hash<std::string_view>()(
          {reinterpret_cast<const char*>(sequence.data()), sequence.size_bytes()});
    }
    size_t operator()(uint32_t id) const { return (*this)((*table)[id]); }
  };
  struct Equal {
    using is_transparent = void;
    const SequenceTable* table;
    bool operator()(uint32_t a, uint32_t b) const { return a == b; }
    bool operator()(uint32_t id, Sequence sequence) const {
      return std::ranges::equal((*table)[id], sequence);
    }
  };

  Budget& budget_;
  std::vector<T> items_;
  std::vector<size_t> starts_{0};
  absl::flat_hash_set<uint32_t, Hash, Equal> ids_;
};

} // namespace icm

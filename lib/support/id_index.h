// Finds the id of an item that is stored elsewhere. A slot holds the id with half of the item's
// hash, so a lookup seldom touches an item that is not the one, and growing touches none. With
// millions of items that makes it several times as fast as a set of ids in Abseil.
#pragma once

#include "support/big_array.h"
#include "support/bits.h"

#include <absl/hash/hash.h>

#include <bit>
#include <cstdint>
#include <optional>
#include <string_view>

namespace icm {

inline uint64_t hashOfBytes(std::string_view bytes) {
  return scramble(absl::Hash<absl::string_view>()({bytes.data(), bytes.size()}));
}

class IdIndex {
public:
  IdIndex() = default;
  /// With room for `count` items.
  explicit IdIndex(size_t count) : slots_(std::bit_ceil(8 + count + (count / 3))) {}

  void prefetch(uint64_t hash) const { __builtin_prefetch(&slots_[homeOf(tagOf(hash))]); }

  /// The high bits of `hash` must be good. `isItem` is asked about candidates.
  template <class IsItem>
  [[nodiscard]] std::optional<uint32_t> find(uint64_t hash, IsItem isItem) const {
    const uint32_t tag = tagOf(hash);
    for (size_t place = homeOf(tag); slots_[place].tag != 0; place = after(place))
      if (slots_[place].tag == tag && isItem(slots_[place].id))
        return slots_[place].id;
    return std::nullopt;
  }

  /// The item must not be in the index yet.
  void add(uint64_t hash, uint32_t id) {
    if (bytesToGrow() > 0)
      for (const Slot slot : std::exchange(slots_, BigArray<Slot>(2 * slots_.size())))
        if (slot.tag != 0)
          put(slot);
    put({tagOf(hash), id});
    ++size_;
  }

  /// What the next add() will allocate.
  [[nodiscard]] size_t bytesToGrow() const {
    return 4 * size_ >= 3 * slots_.size() ? 2 * slots_.size() * sizeof(Slot) : 0;
  }

private:
  struct Slot {
    uint32_t tag; ///< Zero if it is free.
    uint32_t id;
  };

  static uint32_t tagOf(uint64_t hash) { return (hash >> 32) | 1; }
  [[nodiscard]] size_t homeOf(uint32_t tag) const { return (tag * slots_.size()) >> 32; }
  [[nodiscard]] size_t after(size_t place) const { return (place + 1) & (slots_.size() - 1); }
  void put(Slot slot) {
    size_t place = homeOf(slot.tag);
    while (slots_[place].tag != 0)
      place = after(place);
    slots_[place] = slot;
  }

  BigArray<Slot> slots_{8};
  size_t size_ = 0;
};

} // namespace icm

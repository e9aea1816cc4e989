// The keys that a search has seen, in *shards* that the hash of a key picks. Threads add to
// different shards at once, with no lock. A shard grows on its own and by little, so the set is
// always about three quarters full and is never held twice.
#pragma once

#include "support/big_array.h"
#include "support/bits.h"

namespace icm {

constexpr unsigned ShardBits = 5;
constexpr size_t ShardCount = size_t{1} << ShardBits;

inline size_t shardOf(uint64_t key) {
  return scramble(key) >> (WordBits - ShardBits);
}

class alignas(64) SeenShard {
public:
  /// Shards of different `index` grow at different sizes.
  explicit SeenShard(size_t index);

  /// Adds `keys`, which belong to this shard, and appends those that are new to `fresh`.
  void add(std::span<const uint64_t> keys, BigArray<uint64_t>& fresh);

private:
  [[nodiscard]] size_t homeOf(uint64_t entry) const { return ((entry >> 32) * homes_) >> 32; }
  /// The place of `entry`, or the free one where it belongs.
  [[nodiscard]] size_t placeOf(uint64_t entry) const;
  void grow();

  size_t homes_;
  size_t size_ = 0;
  BigArray<uint64_t> entries_; ///< The hash, less the bits that pick the shard. Zero if free.
};

} // namespace icm

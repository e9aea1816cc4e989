// The keys that a search has seen, in *shards* that the hash of a key picks. Threads add to
// different shards at once, with no lock.
//
// A shard is a row of buckets, each a cache line of eight keys that are compared at once. The
// set grows by a quarter at a time, and gives the old shards back one by one. So it is always 70 to
// 88% full and is never held twice, where a library's table would take up to three times as much.
#pragma once

#include "support/big_array.h"
#include "support/bits.h"
#include "support/crew.h"

#include <array>

namespace icm {

constexpr unsigned ShardBits = 5;
constexpr size_t ShardCount = size_t{1} << ShardBits;

inline size_t shardOf(uint64_t key) {
  return scramble(key) >> (WordBits - ShardBits);
}

class SeenSet {
public:
  /// Makes room for `count` more keys in each shard.
  void reserve(size_t count, Crew& crew);

  /// Adds `keys`, which belong to `shard` and must fit. Appends the new ones to `fresh`.
  void add(size_t shard, std::span<const uint64_t> keys, BigArray<uint64_t>& fresh);

private:
  static constexpr size_t BucketSize = 8;
  /// The hashes, less the bits that pick the shard, and then zeros.
  using Bucket = std::array<uint64_t, BucketSize>;

  static bool hasRoom(size_t keys, size_t buckets, size_t sixteenths) {
    return 16 * keys <= sixteenths * BucketSize * buckets;
  }

  size_t bucketsPerShard_ = 0;
  BigArray<Bucket> buckets_;
  std::array<size_t, ShardCount> sizes_{};
};

} // namespace icm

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
#include <span>

namespace icm {

constexpr unsigned ShardBits = 5;
constexpr size_t ShardCount = size_t{1} << ShardBits;

/// A key, by its hash. That is one-to-one, so a key is hashed once on its way into the set.
class HashedKey {
public:
  explicit HashedKey(uint64_t key) : hash_(scramble(key)) {}

  [[nodiscard]] uint64_t key() const { return unscramble(hash_); }
  [[nodiscard]] size_t shard() const { return hash_ >> (WordBits - ShardBits); }
  /// Never 0. Equal entries in a shard mean equal keys.
  [[nodiscard]] uint64_t entry() const { return (hash_ << ShardBits) | 1; }

private:
  uint64_t hash_;
};

class SeenSet {
public:
  /// If it `hasValues`, each key has a number beside it, which starts as 0.
  explicit SeenSet(bool hasValues) : hasValues_(hasValues) {}

  /// Makes room for `count` more keys in each shard.
  void reserve(size_t count, Crew& crew);

  /// Adds `keys`, which belong to `shard` and must fit. `visit` is given each, whether it is new,
  /// and its place for valueAt().
  template <class Visit>
  void add(size_t shard, std::span<const HashedKey> keys, Visit visit) {
    const size_t count = bucketsPerShard_;
    const size_t first = shard * count;
    size_t added = 0;
    for (const HashedKey key : keys.first(std::min(LookAhead, keys.size())))
      prefetch(first + homeOf(key.entry(), count));
    for (size_t index = 0; index < keys.size(); ++index) {
      if (index + LookAhead < keys.size())
        prefetch(first + homeOf(keys[index + LookAhead].entry(), count));
      const uint64_t entry = keys[index].entry();
      const auto [bucket, slot] = probe(first, entry);
      uint64_t& stored = buckets_[bucket][slot];
      const bool isNew = stored == 0;
      if (isNew) {
        stored = entry;
        ++added;
      }
      visit(keys[index], isNew, (bucket * BucketSize) + slot);
    }
    sizes_.at(shard) += added;
  }

  uint32_t& valueAt(size_t place) { return values_[place]; }
  /// 0 if the key is not there. Any number of threads may ask, while none adds.
  [[nodiscard]] uint32_t valueOf(HashedKey key) const {
    const auto [bucket, slot] = probe(key.shard() * bucketsPerShard_, key.entry());
    return values_[(bucket * BucketSize) + slot];
  }
  /// Visits each key of a shard whose value is not 0.
  void forEachValued(size_t shard, const std::function<void(uint64_t key, uint32_t& value)>& visit);

private:
  static constexpr size_t BucketSize = 8;
  /// The hashes, less the bits that pick the shard, and then zeros.
  using Bucket = std::array<uint64_t, BucketSize>;

  static size_t homeOf(uint64_t entry, size_t buckets) { return ((entry >> 32) * buckets) >> 32; }
  static size_t bucketAfter(size_t place, size_t buckets) {
    return place + 1 == buckets ? 0 : place + 1;
  }
  static size_t usedIn(const Bucket& bucket) {
    size_t used = 0;
    for (const uint64_t entry : bucket)
      used += entry & 1;
    return used;
  }
  /// `moved` is told the old and the new place of each entry.
  template <class Moved>
  static void rehash(std::span<const Bucket> from, std::span<Bucket> to, Moved moved);
  static bool hasRoom(size_t keys, size_t buckets, size_t sixteenths) {
    return 16 * keys <= sixteenths * BucketSize * buckets;
  }

  [[gnu::always_inline]] void prefetch(size_t bucket) const {
    __builtin_prefetch(&buckets_[bucket], 0, 2);
    __builtin_prefetch(&buckets_[bucket] + 1, 0, 2);
    if (hasValues_)
      __builtin_prefetch(&values_[bucket * BucketSize]);
  }

  /// The bucket and the slot that have `entry`, or else where it would go.
  [[nodiscard]] std::pair<size_t, size_t> probe(size_t first, uint64_t entry) const {
    for (size_t place = homeOf(entry, bucketsPerShard_);;
         place = bucketAfter(place, bucketsPerShard_)) {
      const Bucket& bucket = buckets_[first + place];
      size_t found = 0;
      for (size_t slot = 0; slot < BucketSize; ++slot)
        found = bucket[slot] == entry ? slot + 1 : found;
      if (found != 0)
        return {first + place, found - 1};
      if (bucket.back() == 0)
        return {first + place, usedIn(bucket)};
    }
  }

  bool hasValues_;
  size_t bucketsPerShard_ = 0;
  BigArray<Bucket> buckets_;
  BigArray<uint32_t> values_;
  std::array<size_t, ShardCount> sizes_{};
};

} // namespace icm

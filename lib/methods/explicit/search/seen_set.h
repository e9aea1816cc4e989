// The keys that a search has seen, in *shards*. Threads add to different shards at once, with no
// lock.
//
// It is compact in the way of Cleary's table, as Laarman uses it for the roots of a tree
// (doi:10.1007/s11334-019-00341-7), and loses nothing. The bits that are zero in every key are cut
// out, and the rest is hashed one-to-one. The high bits of the hash pick a *home* among the
// buckets, and an entry lies there or in one of the next seven. So its place tells those bits, and
// only the low ones are stored: 16 to 46 of them, in a set of 50 million.
//
// A bucket is two cache lines: the lowest 16 bits of each entry, which are compared at once, then
// the *rest* of each with its value, and a count. A large set grows by small steps, and gives the
// old shards back one by one. So it is always 72 to 91% full, and is never held twice.
#pragma once

#include "support/big_array.h"
#include "support/bits.h"
#include "support/budget.h"
#include "support/crew.h"

#include <absl/container/flat_hash_map.h>
#include <absl/functional/function_ref.h>

#include <array>
#include <bit>
#include <cstring>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace icm {

constexpr unsigned ShardBits = 5;
constexpr size_t ShardCount = size_t{1} << ShardBits;

/// With the other bits of a key, it tells the lowest ones.
constexpr size_t shardOf(uint64_t key) {
  return (key ^ (scramble(key >> ShardBits) >> (WordBits - ShardBits))) % ShardCount;
}

class SeenSet {
public:
  /// What each key has beside it, which starts as 0. A number takes a byte, if it is small.
  enum class Values : uint8_t { None = 0, Flags = 1, Numbers = 8 };

  explicit SeenSet(Values values) : valueBits_(static_cast<unsigned>(values)) {}

  /// What a set has room for.
  struct Shape {
    void cover(const Shape& other) {
      keyBits |= other.keyBits;
      homes = std::max(homes, other.homes);
    }

    uint64_t keyBits = 0; ///< No key has any others.
    size_t homes = 0;     ///< In each shard.
  };
  /// The one that it takes, from `least` on, to make room in each shard for `count` more keys.
  [[nodiscard]] Shape shapeFor(size_t count, Shape least) const;
  /// Takes that shape.
  void reserve(size_t count, Shape least, Crew& crew, const Budget& budget);

  /// Of any shards. It makes room for them.
  void add(std::span<const uint64_t> keys, Crew& crew, const Budget& budget);
  [[nodiscard]] size_t size() const;

  /// Calls `visit` with each item, whether it is new, and its value, which it may change. An item
  /// converts to a key of `shard`. One that is not there is left out, unless it `adds`. They come
  /// in no particular order.
  template <class Item, class Visit>
  [[gnu::flatten]] void update(size_t shard, std::span<const Item> items, bool adds, Visit visit) {
    if (format_.homes == 0)
      return;
    const Format format = format_;
    Bucket* const buckets = bucketsOf(shard);
    // A lookup waits in this queue while its bucket is fetched, and again for each further one.
    std::array<Lookup<Item>, Ahead> queue; // NOLINT(*-member-init)
    size_t tail = 0;
    const auto enqueue = [&](const Item* item, uint64_t hash, Bucket* bucket) {
      __builtin_prefetch(bucket);
      __builtin_prefetch(&bucket->count);
      queue[tail++ % Ahead] = {item, hash, bucket};
    };
    const Item* next = items.data();
    const auto takeNext = [&] {
      const uint64_t hash = format.hashOf(*next);
      enqueue(next++, hash, buckets + format.homeOf(hash));
    };
    while (tail < std::min(Ahead, items.size()))
      takeNext();
    size_t added = 0;
    for (size_t head = 0; head < tail; ++head) {
      const auto [item, hash, tried] = queue[head % Ahead];
      const auto [bucket, slot, isFree] = format.probe(*tried, hash);
      if (bucket == nullptr && tried + 1 < buckets + format.homeOf(hash) + Reach) {
        enqueue(item, hash, tried + 1);
        continue;
      }
      if (next < items.data() + items.size())
        takeNext();
      if (!format.hasBitsOf(*item))
        continue;
      const bool isNew = isFree || (bucket == nullptr && strayOf(shard, *item, false) == nullptr);
      if (isNew && !adds)
        continue;
      added += isNew ? 1 : 0;
      if (bucket == nullptr) {
        visit(*item, isNew, *strayOf(shard, *item, true));
        continue;
      }
      if (isNew)
        format.append(*bucket, slot, hash, 0);
      changeValue(format, shard, *item, *bucket, slot,
                  [&](uint32_t& value) { visit(*item, isNew, value); });
    }
    shards_.at(shard).size += added;
  }

  /// Nothing if the key is not there. Any number of threads may ask, while none changes the set.
  [[nodiscard]] std::optional<uint32_t> valueOf(uint64_t key) const;
  /// `visit` may change the value.
  void forEach(size_t shard, absl::FunctionRef<void(uint64_t key, uint32_t& value)> visit);

private:
  static constexpr size_t Ahead = 32;
  static constexpr unsigned TagBits = 16;
  static constexpr unsigned ReachBits = 3;
  static constexpr size_t Reach = size_t{1} << ReachBits; ///< The buckets that an entry may be in.
  static constexpr uint32_t LargeNumber = 255;            ///< It stands for one that is a stray.

  struct Bucket {
    [[nodiscard]] uint16_t tagOf(unsigned slot) const {
      uint16_t tag = 0;
      std::memcpy(&tag, &bytes[slot * sizeof tag], sizeof tag);
      return tag;
    }
    void setTag(unsigned slot, uint16_t tag) {
      std::memcpy(&bytes[slot * sizeof tag], &tag, sizeof tag);
    }

    std::array<uint8_t, 127> bytes; ///< The tag of each slot, and then the field of each.
    uint8_t count;
  };

  struct Place {
    Bucket* bucket; ///< Null if all that were tried are full, and do not have it.
    unsigned slot;
    bool isFree;
  };
  template <class Item>
  struct Lookup {
    const Item* item;
    uint64_t hash;
    Bucket* bucket;
  };

  /// How keys become entries.
  struct Format {
    Format() = default;
    Format(uint64_t keyBits, size_t homeCount, unsigned valueBits);

    [[nodiscard]] bool hasBitsOf(uint64_t key) const { return (key & ~keyMask) == 0; }
    [[nodiscard]] uint64_t fold(uint64_t bits) const { return bits ^ (bits >> foldShift); }
    [[nodiscard]] uint64_t hashOf(uint64_t key) const {
      const uint64_t bits = ((key >> 32) << lowWidth) | ((key & lowBits(32)) >> ShardBits);
      return (fold((fold(bits) * FirstScrambler) & hashMask) * SecondScrambler) & hashMask;
    }
    [[nodiscard]] uint64_t keyOf(uint64_t hash, size_t shard) const;
    [[nodiscard]] size_t homeOf(uint64_t hash) const {
      return highProduct(hash << (WordBits - hashBits), homes);
    }

    /// A bit for each slot that has this tag.
    [[nodiscard]] uint64_t slotsWith(const Bucket& bucket, uint16_t tag) const {
      uint64_t found = 0;
#ifdef __SSE2__
      // NOLINTBEGIN(portability-simd-intrinsics)
      const __m128i wanted = _mm_set1_epi16(static_cast<int16_t>(tag));
      const auto compare = [&](size_t first) {
        return _mm_cmpeq_epi16(
            _mm_loadu_si128(reinterpret_cast<const __m128i*>(&bucket) + (first / 8)), wanted);
      };
      const auto compareSixteen = [&](size_t first) -> uint64_t {
        return _mm_movemask_epi8(_mm_packs_epi16(compare(first), compare(first + 8)));
      };
      // NOLINTEND(portability-simd-intrinsics)
      found = compareSixteen(0) | (compareSixteen(16) << 16);
      if (slots > 32)
        found |= (compareSixteen(32) << 32) | (compareSixteen(48) << 48);
#else
      for (unsigned slot = 0; slot < slots; ++slot)
        found |= uint64_t{bucket.tagOf(slot) == tag} << slot;
#endif
      return found & ((uint64_t{1} << bucket.count) - 1);
    }

    // The word around a field may reach into the next bucket, and a shard ends in a spare one.
    [[nodiscard]] uint64_t fieldOf(const Bucket& bucket, unsigned slot) const {
      const unsigned bit = firstField + (slot * fieldBits);
      uint64_t word = 0;
      std::memcpy(&word, reinterpret_cast<const char*>(&bucket) + (bit / 8), sizeof word);
      return (word >> (bit % 8)) & fieldMask;
    }
    void flipField(Bucket& bucket, unsigned slot, uint64_t flips) const {
      static_assert(std::endian::native == std::endian::little);
      const unsigned bit = firstField + (slot * fieldBits);
      char* const bytes = reinterpret_cast<char*>(&bucket) + (bit / 8);
      uint64_t word = 0;
      std::memcpy(&word, bytes, sizeof word);
      word ^= flips << (bit % 8);
      std::memcpy(bytes, &word, sizeof word);
    }

    [[nodiscard]] uint64_t restOf(uint64_t hash) const { return (hash >> TagBits) & restMask; }
    /// `slot` is the first that is free.
    void append(Bucket& bucket, unsigned slot, uint64_t hash, uint64_t value) const {
      bucket.count = slot + 1;
      bucket.setTag(slot, hash);
      if (fieldBits == 0)
        return;
      const uint64_t field = restOf(hash) | (value << restBits);
      const unsigned bit = firstField + (slot * fieldBits);
      if ((bit / 8) + sizeof field > sizeof bucket.bytes) {
        flipField(bucket, slot, field);
        return;
      }
      // To load a whole word would wait for the store of the last one, which overlaps it.
      uint8_t* const bytes = &bucket.bytes[bit / 8];
      const uint64_t word = *bytes | (field << (bit % 8));
      std::memcpy(bytes, &word, sizeof word);
    }
    [[nodiscard]] Place probe(Bucket& bucket, uint64_t hash) const {
      for (uint64_t found = slotsWith(bucket, hash); found != 0; found &= found - 1)
        if (const unsigned slot = std::countr_zero(found);
            (fieldOf(bucket, slot) & restMask) == restOf(hash))
          return {&bucket, slot, false};
      return bucket.count < slots ? Place{&bucket, bucket.count, true} : Place{};
    }
    /// In all buckets of a shard that are within reach.
    [[nodiscard]] Place find(Bucket* buckets, uint64_t hash) const;
    /// Calls `visit` with the bucket, the slot and the hash of each entry of a shard.
    template <class Visit>
    void forEachEntry(Bucket* buckets, Visit visit) const;

    [[nodiscard]] size_t bucketsPerShard() const { return homes == 0 ? 0 : homes + Reach; }

    size_t homes = 0;     ///< In each shard.
    uint64_t keyMask = 0; ///< The low bits of each half, as far as any key has them.
    uint64_t hashMask = 0;
    uint64_t restMask = 0;
    uint64_t fieldMask = 0;
    unsigned lowWidth = 0; ///< Of the low half, less the bits that the shard tells.
    unsigned hashBits = 0;
    unsigned foldShift = 0;
    unsigned restBits = 0;
    unsigned fieldBits = 0;
    unsigned firstField = 0; ///< Where that of slot 0 starts, in bits.
    unsigned slots = 0;
  };

  struct alignas(64) Shard {
    size_t size = 0;
    /// With their values: the few keys that found no room in reach, and those with a LargeNumber.
    absl::flat_hash_map<uint64_t, uint32_t> strays;
  };

  [[nodiscard]] Bucket* bucketsOf(size_t shard) const {
    return static_cast<Bucket*>(buckets_.data()) + (shard * format_.bucketsPerShard());
  }
  /// Null if it is not there, unless it `adds`.
  [[gnu::noinline]] uint32_t* strayOf(size_t shard, uint64_t key, bool adds);

  template <class Change>
  void changeValue(const Format& format, size_t shard, uint64_t key, Bucket& bucket, unsigned slot,
                   Change change) {
    const uint32_t stored = valueBits_ > 0 ? format.fieldOf(bucket, slot) >> format.restBits : 0;
    uint32_t value = stored == LargeNumber ? *strayOf(shard, key, true) : stored;
    change(value);
    if (value >= LargeNumber)
      *strayOf(shard, key, true) = value;
    else if (stored == LargeNumber)
      shards_.at(shard).strays.erase(key);
    if (value != stored)
      format.flipField(bucket, slot,
                       uint64_t{stored ^ std::min(value, LargeNumber)} << format.restBits);
  }

  /// Moves a shard to `buckets`, which have another format.
  void rehash(size_t shard, const Format& format, Bucket* buckets);

  unsigned valueBits_;
  Format format_;
  Pages buckets_;
  std::array<Shard, ShardCount> shards_;
};

} // namespace icm

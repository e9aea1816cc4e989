#include "methods/explicit/search/seen_set.h"

#include <absl/numeric/int128.h>

#include <algorithm>

namespace icm {
namespace {

constexpr size_t FewestBucketsToShare = 256;
// These two are sets of 8 and 128 MB.
constexpr size_t HomesOfSmallSet = 1 << 11;
constexpr size_t HomesOfLargeSet = 1 << 15;
constexpr unsigned SlotsOfWideEntries = 26;

/// Smaller steps waste less memory, and move each entry more often.
size_t homesAfter(size_t homes, unsigned slots) {
  if (homes < HomesOfSmallSet)
    return 2 * homes;
  return homes + (homes / (homes >= HomesOfLargeSet && slots <= SlotsOfWideEntries ? 8 : 4));
}

} // namespace

SeenSet::Format::Format(uint64_t keyBits, size_t homeCount, unsigned valueBits) : homes(homeCount) {
  const unsigned low = std::max<unsigned>(std::bit_width(keyBits & lowBits(32)), ShardBits);
  const unsigned high = std::bit_width(keyBits >> 32);
  keyMask = (lowBits(high) << 32) | lowBits(low);
  lowWidth = low - ShardBits;
  hashBits = std::max(lowWidth + high, TagBits);
  hashMask = lowBits(hashBits);
  foldShift = (hashBits + 1) / 2;
  // The hashes that may lie in one bucket are adjacent, and no more than so many bits can count.
  const int needed = static_cast<int>(hashBits + ReachBits + 1 - std::bit_width(homes));
  restBits = std::clamp<int>(needed, TagBits, hashBits) - TagBits;
  restMask = lowBits(restBits);
  fieldBits = restBits + valueBits;
  fieldMask = lowBits(fieldBits);
  slots = 8 * sizeof(Bucket::bytes) / (TagBits + fieldBits);
  firstField = TagBits * slots;
}

uint64_t SeenSet::Format::keyOf(uint64_t hash, size_t shard) const {
  constexpr uint64_t FirstInverse = inverseOf(FirstScrambler);
  constexpr uint64_t SecondInverse = inverseOf(SecondScrambler);
  const uint64_t bits = fold((fold((hash * SecondInverse) & hashMask) * FirstInverse) & hashMask);
  const uint64_t high = ((bits >> lowWidth) << 32) | ((bits & lowBits(lowWidth)) << ShardBits);
  return high | (shardOf(high) ^ shard);
}

SeenSet::Place SeenSet::Format::find(Bucket* buckets, uint64_t hash) const {
  for (Bucket& bucket : std::span(buckets + homeOf(hash), Reach))
    if (const Place place = probe(bucket, hash); place.bucket != nullptr)
      return place;
  return {};
}

template <class Visit>
void SeenSet::Format::forEachEntry(Bucket* buckets, Visit visit) const {
  const uint64_t storedMask = lowBits(TagBits + restBits);
  for (size_t place = 0; place < bucketsPerShard(); ++place) {
    Bucket& bucket = buckets[place]; // NOLINT(misc-const-correctness): `visit` may change it.
    const unsigned count = bucket.count;
    if (count == 0)
      continue;
    const absl::uint128 firstHome = place - std::min(place, Reach - 1);
    const auto least = static_cast<uint64_t>(((firstHome << hashBits) + homes - 1) / homes);
    for (unsigned slot = 0; slot < count; ++slot) {
      const uint64_t stored = bucket.tagOf(slot) | (fieldOf(bucket, slot) << TagBits);
      visit(bucket, slot, least + ((stored - least) & storedMask));
    }
  }
}

uint32_t* SeenSet::strayOf(size_t shard, uint64_t key, bool adds) {
  absl::flat_hash_map<uint64_t, uint32_t>& strays = shards_.at(shard).strays;
  const auto found = adds ? strays.try_emplace(key).first : strays.find(key);
  return found != strays.end() ? &found->second : nullptr;
}

[[gnu::flatten]] void SeenSet::rehash(size_t shard, const Format& format, Bucket* buckets) {
  const Format old = format_;
  const Format own = format;
  absl::flat_hash_map<uint64_t, uint32_t>& strays = shards_.at(shard).strays;
  std::vector<std::pair<uint64_t, uint32_t>> homeless;
  for (const auto& [key, value] : strays)
    if (old.find(bucketsOf(shard), old.hashOf(key)).bucket == nullptr)
      homeless.emplace_back(key, value);
  std::vector<uint8_t> used(own.bucketsPerShard());
  const auto place = [&own, buckets, used = used.data()](uint64_t hash, uint32_t value) {
    for (size_t index = own.homeOf(hash), end = index + Reach; index < end; ++index)
      if (used[index] < own.slots) {
        own.append(buckets[index], used[index]++, hash, value);
        return true;
      }
    return false;
  };
  old.forEachEntry(bucketsOf(shard), [&](const Bucket& bucket, unsigned slot, uint64_t hash) {
    const uint32_t value = old.fieldOf(bucket, slot) >> old.restBits;
    if (!place(own.keyMask == old.keyMask ? hash : own.hashOf(old.keyOf(hash, shard)), value))
      strays.try_emplace(old.keyOf(hash, shard), value);
  });
  for (const auto& [key, value] : homeless)
    if (place(own.hashOf(key), std::min(value, LargeNumber)) && value < LargeNumber)
      strays.erase(key);
}

SeenSet::Shape SeenSet::shapeFor(size_t count, Shape least) const {
  const size_t largest = std::ranges::max_element(shards_, {}, &Shard::size)->size;
  least.cover({format_.keyMask, std::max<size_t>(format_.homes, 1)});
  for (;;) {
    const Format format(least.keyBits, least.homes, valueBits_);
    const size_t slots = format.homes * format.slots;
    if (32 * largest <= 29 * slots && 16 * (largest + count) <= 15 * slots)
      return least;
    least.homes = homesAfter(format.homes, format.slots);
  }
}

void SeenSet::reserve(size_t count, Shape least, Crew& crew, const Budget& budget) {
  const Shape shape = shapeFor(count, least);
  if (shape.homes == format_.homes && format_.hasBitsOf(shape.keyBits))
    return;
  const Format format(shape.keyBits, shape.homes, valueBits_);
  const size_t oldBytes = format_.bucketsPerShard() * sizeof(Bucket);
  const size_t bytes = format.bucketsPerShard() * sizeof(Bucket);
  budget.reserve(ShardCount * (bytes - oldBytes));
  Pages buckets;
  buckets.growTo(ShardCount * bytes);
  crew.run(
      oldBytes > 0 ? ShardCount : 0,
      [&](unsigned, size_t shard) {
        rehash(shard, format,
               static_cast<Bucket*>(buckets.data()) + (shard * format.bucketsPerShard()));
        buckets_.release(shard * oldBytes, oldBytes);
      },
      format_.homes >= FewestBucketsToShare);
  buckets_ = std::move(buckets);
  format_ = format;
}

void SeenSet::add(std::span<const uint64_t> keys, Crew& crew, const Budget& budget) {
  std::array<size_t, ShardCount> counts{};
  uint64_t keyBits = 0;
  for (const uint64_t key : keys) {
    ++counts.at(shardOf(key));
    keyBits |= key;
  }
  if (!keys.empty())
    reserve(std::ranges::max(counts), {keyBits}, crew, budget);
  for (const uint64_t& key : keys)
    update(shardOf(key), std::span(&key, 1), true, [](uint64_t, bool, uint32_t&) {});
}

size_t SeenSet::size() const {
  size_t size = 0;
  for (const Shard& shard : shards_)
    size += shard.size;
  return size;
}

std::optional<uint32_t> SeenSet::valueOf(uint64_t key) const {
  if (format_.homes == 0 || !format_.hasBitsOf(key))
    return std::nullopt;
  const auto [bucket, slot, isFree] = format_.find(bucketsOf(shardOf(key)), format_.hashOf(key));
  if (isFree)
    return std::nullopt;
  if (bucket != nullptr && format_.fieldOf(*bucket, slot) >> format_.restBits != LargeNumber)
    return format_.fieldOf(*bucket, slot) >> format_.restBits;
  const absl::flat_hash_map<uint64_t, uint32_t>& strays = shards_.at(shardOf(key)).strays;
  const auto found = strays.find(key);
  return found != strays.end() ? std::optional(found->second) : std::nullopt;
}

void SeenSet::forEach(size_t shard, absl::FunctionRef<void(uint64_t, uint32_t&)> visit) {
  for (auto& [key, value] : shards_.at(shard).strays)
    if (format_.find(bucketsOf(shard), format_.hashOf(key)).bucket == nullptr)
      visit(key, value);
  format_.forEachEntry(bucketsOf(shard), [&](Bucket& bucket, unsigned slot, uint64_t hash) {
    const uint64_t key = format_.keyOf(hash, shard);
    changeValue(format_, shard, key, bucket, slot, [&](uint32_t& value) { visit(key, value); });
  });
}

} // namespace icm

#include "methods/explicit/seen_set.h"

#include "support/budget.h"

#include <algorithm>

namespace icm {
namespace {

constexpr size_t FewestBucketsToShare = 256;

} // namespace

template <class Moved>
void SeenSet::rehash(std::span<const Bucket> from, std::span<Bucket> to, Moved moved) {
  std::vector<uint8_t> used(to.size());
  for (size_t old = 0; old < from.size(); ++old)
    for (size_t slot = 0, count = usedIn(from[old]); slot < count; ++slot) {
      const uint64_t entry = from[old][slot];
      size_t place = homeOf(entry, to.size());
      while (used[place] == BucketSize)
        place = bucketAfter(place, to.size());
      moved((old * BucketSize) + slot, (place * BucketSize) + used[place]);
      to[place][used[place]++] = entry;
    }
}

void SeenSet::reserve(size_t count, Crew& crew) {
  const size_t largest = std::ranges::max(sizes_);
  size_t wanted = bucketsPerShard_;
  while (!hasRoom(largest, wanted, 14) || !hasRoom(largest + count, wanted, 15))
    wanted += 1 + (wanted / 4);
  if (wanted == bucketsPerShard_)
    return;
  if (wanted > lowBits(32))
    throw Stopped("there are more than 2^39 configurations to store");
  BigArray<Bucket> buckets(wanted * ShardCount);
  BigArray<uint32_t> values(hasValues_ ? buckets.size() * BucketSize : 0);
  const auto move = [&](unsigned, size_t shard) {
    const size_t first = shard * bucketsPerShard_;
    const std::span<const Bucket> from(buckets_.data() + first, bucketsPerShard_);
    const std::span<Bucket> to(buckets.data() + (shard * wanted), wanted);
    if (hasValues_) {
      const uint32_t* const before = values_.data() + (first * BucketSize);
      uint32_t* const after = values.data() + (shard * wanted * BucketSize);
      rehash(from, to, [&](size_t old, size_t place) { after[place] = before[old]; });
    } else {
      rehash(from, to, [](size_t, size_t) {});
    }
    buckets_.release(first, bucketsPerShard_);
    if (hasValues_)
      values_.release(first * BucketSize, bucketsPerShard_ * BucketSize);
  };
  crew.run(ShardCount, move, wanted >= FewestBucketsToShare);
  buckets_ = std::move(buckets);
  values_ = std::move(values);
  bucketsPerShard_ = wanted;
}

void SeenSet::forEachValued(size_t shard, const std::function<void(uint64_t, uint32_t&)>& visit) {
  const size_t slots = bucketsPerShard_ * BucketSize;
  for (size_t place = shard * slots; place < (shard + 1) * slots; ++place)
    if (values_[place] != 0)
      visit(unscramble((shard << (WordBits - ShardBits)) |
                       (buckets_[place / BucketSize][place % BucketSize] >> ShardBits)),
            values_[place]);
}

} // namespace icm

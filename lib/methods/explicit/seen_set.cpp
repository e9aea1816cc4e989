#include "methods/explicit/seen_set.h"

#include "support/budget.h"

#include <algorithm>

namespace icm {
namespace {

constexpr size_t FewestBucketsToShare = 256;

} // namespace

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
  const auto rehash = [&](unsigned, size_t shard) {
    const size_t first = shard * bucketsPerShard_;
    std::vector<uint8_t> used(wanted);
    for (size_t from = first; from < first + bucketsPerShard_; ++from)
      for (size_t slot = 0; slot < BucketSize && buckets_[from][slot] != 0; ++slot) {
        size_t place = homeOf(buckets_[from][slot], wanted);
        while (used[place] == BucketSize)
          place = bucketAfter(place, wanted);
        const size_t to = (shard * wanted) + place;
        if (hasValues_)
          values[(to * BucketSize) + used[place]] = values_[(from * BucketSize) + slot];
        buckets[to][used[place]++] = buckets_[from][slot];
      }
    buckets_.release(first, bucketsPerShard_);
    if (hasValues_)
      values_.release(first * BucketSize, bucketsPerShard_ * BucketSize);
  };
  crew.run(ShardCount, rehash, wanted >= FewestBucketsToShare);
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

#include "methods/explicit/seen_set.h"

#include "support/budget.h"

namespace icm {
namespace {

constexpr size_t FewestBucketsToShare = 256;

/// The hash is one-to-one, so equal entries in a shard mean equal keys.
uint64_t entryOf(uint64_t key) {
  return (scramble(key) << ShardBits) | 1;
}

size_t homeOf(uint64_t entry, size_t buckets) {
  return ((entry >> 32) * buckets) >> 32;
}

size_t after(size_t place, size_t buckets) {
  return place + 1 == buckets ? 0 : place + 1;
}

template <class Bucket>
size_t usedIn(const Bucket& bucket) {
  size_t used = 0;
  for (const uint64_t entry : bucket)
    used += entry & 1;
  return used;
}

template <class Bucket>
void rehash(std::span<const Bucket> from, std::span<Bucket> to) {
  std::vector<uint8_t> used(to.size());
  for (const Bucket& bucket : from)
    for (const uint64_t entry : std::span(bucket).first(usedIn(bucket))) {
      size_t place = homeOf(entry, to.size());
      while (used[place] == bucket.size())
        place = after(place, to.size());
      to[place][used[place]++] = entry;
    }
}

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
  BigArray<Bucket> grown(wanted * ShardCount);
  const auto move = [&](unsigned, size_t shard) {
    const size_t first = shard * bucketsPerShard_;
    rehash<Bucket>({buckets_.data() + first, bucketsPerShard_}, {&grown[shard * wanted], wanted});
    buckets_.release(first, bucketsPerShard_);
  };
  crew.run(ShardCount, move, wanted >= FewestBucketsToShare);
  buckets_ = std::move(grown);
  bucketsPerShard_ = wanted;
}

void SeenSet::add(size_t shard, std::span<const uint64_t> keys, BigArray<uint64_t>& fresh) {
  const size_t count = bucketsPerShard_;
  Bucket* buckets = &buckets_[shard * count];
  uint64_t* const firstFresh = fresh.extend(keys.size());
  size_t added = 0;
  for (size_t index = 0; index < keys.size(); ++index) {
    const uint64_t later = keys[std::min(index + LookAhead, keys.size() - 1)];
    const Bucket* home = &buckets[homeOf(entryOf(later), count)];
    __builtin_prefetch(home);
    __builtin_prefetch(home + 1);
    const uint64_t entry = entryOf(keys[index]);
    for (size_t place = homeOf(entry, count);; place = after(place, count)) {
      Bucket& bucket = buckets[place];
      size_t matches = 0;
      for (const uint64_t known : bucket)
        matches += known == entry ? 1 : 0;
      if (matches != 0)
        break;
      if (bucket.back() != 0)
        continue;
      bucket[usedIn(bucket)] = entry;
      firstFresh[added++] = keys[index];
      break;
    }
  }
  fresh.shrinkTo(fresh.size() - keys.size() + added);
  sizes_.at(shard) += added;
}

} // namespace icm

#include "packed/seen_set.h"

#include "support/budget.h"

namespace icm {
namespace {

constexpr size_t LookAhead = 16;

/// The hash is one-to-one, so equal entries mean equal keys.
uint64_t entryOf(uint64_t key) {
  return (scramble(key) << ShardBits) | 1;
}

} // namespace

SeenShard::SeenShard(size_t index) : homes_((2 * ShardCount) + index), entries_(homes_) {}

inline size_t SeenShard::placeOf(uint64_t entry) const {
  size_t place = homeOf(entry);
  while (entries_[place] != entry && entries_[place] != 0)
    place = place + 1 == homes_ ? 0 : place + 1;
  return place;
}

void SeenShard::grow() {
  const size_t homes = homes_ + (homes_ / 2);
  if (homes > lowBits(32))
    throw Stopped("there are more than 2^36 configurations to store");
  const BigArray<uint64_t> old = std::exchange(entries_, BigArray<uint64_t>(homes));
  homes_ = homes;
  for (const uint64_t entry : old)
    if (entry != 0)
      entries_[placeOf(entry)] = entry;
}

void SeenShard::add(std::span<const uint64_t> keys, BigArray<uint64_t>& fresh) {
  for (size_t index = 0; index < keys.size(); ++index) {
    if (index + LookAhead < keys.size())
      __builtin_prefetch(&entries_[homeOf(entryOf(keys[index + LookAhead]))]);
    const uint64_t entry = entryOf(keys[index]);
    uint64_t& slot = entries_[placeOf(entry)];
    if (slot != 0)
      continue;
    slot = entry;
    fresh.append(keys[index]);
    if (8 * ++size_ >= 7 * homes_)
      grow();
  }
}

} // namespace icm

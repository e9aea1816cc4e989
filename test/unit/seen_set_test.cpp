#include "methods/explicit/search/seen_set.h"

#include <gtest/gtest.h>

#include <map>
#include <numeric>
#include <random>

namespace icm {
namespace {

/// A SeenSet beside a plain map.
class TwinSets {
public:
  explicit TwinSets(SeenSet::Values values) : set_(values) {}

  void update(uint64_t key, bool adds, uint32_t value) {
    if (adds)
      set_.reserve(1, {key}, crew_, budget_);
    const auto known = plain_.find(key);
    bool isVisited = false;
    set_.update(shardOf(key), std::span<const uint64_t>(&key, 1), adds,
                [&](uint64_t, bool isNew, uint32_t& own) {
                  isVisited = true;
                  EXPECT_EQ(isNew, known == plain_.end());
                  EXPECT_EQ(std::exchange(own, value), known == plain_.end() ? 0 : known->second);
                });
    EXPECT_EQ(isVisited, adds || known != plain_.end());
    if (isVisited)
      plain_[key] = value;
  }

  /// All at once, so that their lookups overlap.
  void addAll(std::span<const uint64_t> keys) {
    std::array<std::vector<uint64_t>, ShardCount> shards;
    for (const uint64_t key : keys)
      shards.at(shardOf(key)).push_back(key);
    set_.reserve(1, {~uint64_t{0}}, crew_, budget_);
    size_t visits = 0;
    for (size_t shard = 0; shard < ShardCount; ++shard)
      set_.update(shard, std::span<const uint64_t>(shards.at(shard)), true,
                  [&](uint64_t key, bool isNew, uint32_t&) {
                    ++visits;
                    EXPECT_EQ(isNew, plain_.try_emplace(key).second);
                  });
    EXPECT_EQ(visits, keys.size());
  }

  /// With no room made for it.
  void force(uint64_t key, uint32_t value) {
    set_.update(shardOf(key), std::span<const uint64_t>(&key, 1), true,
                [&](uint64_t, bool, uint32_t& own) { own = plain_[key] = value; });
  }

  void expectSame() {
    std::map<uint64_t, uint32_t> listed;
    for (size_t shard = 0; shard < ShardCount; ++shard)
      set_.forEach(shard, [&](uint64_t key, const uint32_t& value) {
        EXPECT_TRUE(listed.emplace(key, value).second);
      });
    EXPECT_TRUE(listed == plain_);
    EXPECT_EQ(set_.size(), plain_.size());
    for (const auto& [key, value] : plain_) {
      EXPECT_EQ(set_.valueOf(key), value);
      // What differs in one bit must not pass for it.
      const uint64_t near = key ^ (uint64_t{1} << (scramble(key) >> 58));
      EXPECT_EQ(set_.valueOf(near).has_value(), plain_.contains(near));
    }
  }

private:
  Crew crew_{1};
  Budget budget_;
  SeenSet set_;
  std::map<uint64_t, uint32_t> plain_;
};

constexpr std::array<std::pair<SeenSet::Values, uint32_t>, 3> ValueRanges{
    {{SeenSet::Values::None, 1}, {SeenSet::Values::Flags, 2}, {SeenSet::Values::Numbers, 300}}};

TEST(SeenSet, LosesNothingWhileItsKeysGetWider) {
  std::mt19937_64 random(1); // NOLINT(bugprone-random-generator-seed)
  for (const auto& [values, range] : ValueRanges)
    for (const auto& [low, high] : {std::pair(12U, 0U), {32, 0}, {9, 14}, {3, 32}, {32, 32}}) {
      TwinSets sets(values);
      constexpr unsigned Count = 60'000;
      std::vector<uint64_t> keys;
      for (unsigned index = 0; index < Count && !HasFailure(); ++index) {
        const auto widthOf = [&](unsigned last) { return std::min(last, 4 + (index / 1500)); };
        keys.push_back((random() & lowBits(widthOf(low))) |
                       ((random() & lowBits(widthOf(high))) << 32));
        sets.update(keys.back(), index % 8 != 0, random() % range);
        sets.update(keys[random() % keys.size()], false, random() % range);
      }
      sets.expectSame();
    }
}

TEST(SeenSet, KeepsWhatFindsNoBucket) {
  std::mt19937_64 random(2); // NOLINT(bugprone-random-generator-seed)
  for (const auto& [values, range] : ValueRanges) {
    TwinSets sets(values);
    sets.update(~uint64_t{0}, true, 0);
    for (int index = 0; index < 20'000; ++index) // Four times what its buckets hold.
      sets.force(random(), random() % range);
    sets.expectSame();
    sets.update(0, true, 0);
    sets.expectSame();
  }
}

TEST(SeenSet, AddsAKeyOnceThatABatchHasTwice) {
  std::mt19937_64 random(3); // NOLINT(bugprone-random-generator-seed)
  TwinSets sets(SeenSet::Values::Flags);
  for (size_t size = 1; size < 100'000 && !HasFailure(); size *= 3) { // Each overfills it.
    std::vector<uint64_t> keys;
    while (keys.size() < size) {
      keys.push_back(random());
      keys.push_back(keys[keys.size() - 1 - (random() % std::min<size_t>(keys.size(), 500))]);
    }
    sets.addAll(keys);
  }
  sets.expectSame();
}

TEST(SeenSet, TakesTheShapeOfAFullerOne) {
  Crew crew(1);
  const Budget budget;
  std::vector<uint64_t> keys(100'000);
  std::iota(keys.begin(), keys.end(), 0);
  SeenSet full(SeenSet::Values::None);
  SeenSet other(SeenSet::Values::None);
  full.add(keys, crew, budget);
  other.add(std::span(keys).first(10), crew, budget);
  const SeenSet::Shape shape = full.shapeFor(0, {});
  ASSERT_LT(other.shapeFor(0, {}).homes, shape.homes);
  other.reserve(0, shape, crew, budget);
  EXPECT_EQ(other.shapeFor(0, {}).homes, shape.homes);
  EXPECT_EQ(other.shapeFor(0, {}).keyBits, shape.keyBits);
  EXPECT_TRUE(other.valueOf(9));
  EXPECT_FALSE(other.valueOf(10));
}

} // namespace
} // namespace icm

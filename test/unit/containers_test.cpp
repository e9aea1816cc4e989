#include "support/big_array.h"
#include "support/crew.h"
#include "support/id_index.h"
#include "support/parcel.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <optional>
#include <set>

namespace icm {
namespace {

TEST(BigArray, KeepsItsItemsThroughEveryKindOfGrowth) {
  constexpr uint32_t Count = 3'000'000;
  BigArray<uint32_t> array;
  for (uint32_t item = 0; item < Count; ++item)
    array.append(item);
  array.release(1001, 500'000);
  EXPECT_EQ(array[1000], 1000U);
  for (uint32_t item = 501'001; item < Count; ++item)
    ASSERT_EQ(array[item], item);
}

TEST(BigArray, StartsWithZeros) {
  for (const size_t size : {5, 50'000, 5'000'000}) {
    const BigArray<uint8_t> array(size);
    EXPECT_EQ(std::ranges::count(array, 0), size);
  }
}

TEST(IdIndex, TellsItemsOfOneHashApart) {
  IdIndex index;
  const auto hashOf = [](uint32_t id) { return scramble(id / 3); };
  for (uint32_t id = 0; id < 2000; id += 2)
    index.add(hashOf(id), id);
  for (uint32_t id = 0; id < 2000; ++id)
    EXPECT_EQ(index.find(hashOf(id), [&](uint32_t other) { return other == id; }),
              id % 2 == 0 ? std::optional(id) : std::nullopt);
}

struct Packed {
  std::string name;
  std::optional<uint16_t> number;
  std::vector<bool> flags;
  std::set<int> members;
  std::vector<Packed> children;

  bool operator==(const Packed&) const = default;
};

TEST(Parcel, GivesBackWhatWasPutAndNoMore) {
  const Packed tree{"nine bytes", 7, {true, false, true}, {3, -1}, {{}, {"x", {}, {}, {}, {{}}}}};
  Parcel parcel;
  parcel.put(tree, 'c');
  EXPECT_TRUE(parcel.take<Packed>() == tree);
  EXPECT_EQ(parcel.take<char>(), 'c');
  EXPECT_TRUE(parcel.isUsedUp());
  EXPECT_THROW(parcel.take<char>(), std::logic_error);
}

TEST(Threads, RunEachTaskOnceAndPassOnWhatOneThrows) {
  constexpr unsigned Size = 4;
  Crew crew(Size);
  const auto fail = [](unsigned, size_t index) {
    if (index == 7)
      throw std::length_error("seven");
  };
  for (size_t count = 0; count < 200; ++count) {
    std::vector<int> runs(count);
    std::array<size_t, Size> byWorker{};
    const auto task = [&](unsigned worker, size_t index) {
      ++runs[index];
      ++byWorker.at(worker);
    };
    crew.run(count, task, true);
    EXPECT_EQ(runs, std::vector<int>(count, 1));
    EXPECT_EQ(byWorker[0] + byWorker[1] + byWorker[2] + byWorker[3], count);
    EXPECT_THROW(crew.run(20, fail, true), std::length_error);
  }
}

} // namespace
} // namespace icm

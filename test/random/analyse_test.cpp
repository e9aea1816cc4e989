// The divergent set against the search, and the bound against real runs.
#include "machines.h"
#include "naive.h"

#include "decide/decide.h"
#include "decide/termination.h"
#include "methods/insertion/run_length.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>

namespace icm::test {
namespace {

TEST(Divergent, AgreesWithTheSearch) {
  std::array<uint32_t, 2> verdicts{};
  for (uint32_t seed = 0; seed < seedCount(4000); ++seed) {
    const Machine machine = randomMarkedMachine(seed, Faults::Insertion);
    Budget budget;
    const DivergentSet set = findDivergentSet(machine, budget);
    ASSERT_EQ(isSoonSeenEmpty(machine, budget),
              std::ranges::all_of(set, [](const auto& products) { return products.empty(); }));
    Dice dice(seed);
    for (int trial = 0; trial < 8; ++trial) {
      naive::Configuration start = naive::initial(machine);
      start.state = dice.below(machine.control.graph.stateCount());
      for (std::vector<MessageId>& content : start.channels)
        for (uint32_t length = dice.below(4); length > 0; --length)
          content.push_back(dice.below(machine.vocabulary.alphabet.size()));
      const Machine started = startedFrom(machine, start.state, start.channels);
      const bool diverges = contains(set, start);
      ASSERT_EQ(diverges, !terminates(started, budget)) << textOf(started);
      ++verdicts.at(diverges ? 1 : 0);
    }
  }
  EXPECT_GT(std::min(verdicts[0], verdicts[1]), 4000U);
}

uint64_t naiveLongest(const Machine& machine, const naive::Configuration& from,
                      std::map<naive::Configuration, uint64_t>& known) {
  if (const auto found = known.find(from); found != known.end())
    return found->second;
  uint64_t steps = 0;
  for (const Edge& edge : machine.control.graph.edgesFrom(from.state))
    for (const naive::Configuration& to : naive::outcomes(from, edge))
      steps = std::max(steps, 1 + naiveLongest(machine, to, known));
  return known[from] = steps;
}

TEST(LongestRun, IsThatOfEveryOutcome) {
  uint32_t tried = 0;
  for (uint32_t seed = 0; seed < seedCount(6000); ++seed) {
    const Machine machine = randomMachine(seed);
    Budget budget;
    if (!terminates(machine, budget))
      continue;
    std::map<naive::Configuration, uint64_t> known;
    ASSERT_EQ(findLongestRun(machine, budget),
              naiveLongest(machine, naive::initial(machine), known))
        << textOf(machine);
    ++tried;
  }
  EXPECT_GT(tried, 1000U);
}

// The expected values were worked out with exact integers.
TEST(Magnitude, IsExactAndThenRoundsUp) {
  const Magnitude large = Magnitude::power(2, 126);
  EXPECT_EQ(large.spell(), "85,070,591,730,234,615,865,843,651,857,942,052,864");
  EXPECT_EQ((large + 1).spell(), "2^126.01");
  EXPECT_EQ((large * 3).spell(), "2^127.59");
  EXPECT_EQ(Magnitude::power(3, 1000).spell(), "2^1584.97");
  EXPECT_EQ((Magnitude::power(3, 1000) + Magnitude::power(3, 1000)).spell(), "2^1585.97");
  EXPECT_EQ(Magnitude::power(3, Magnitude::power(3, 1000)).spell(), "2^2^1585.63");
  EXPECT_EQ(Magnitude::power(1, large).spell(), "1");
  Magnitude tower = Magnitude::power(3, 1000);
  for (int level = 0; level < 8; ++level)
    tower = Magnitude::power(2, tower) * 5;
  EXPECT_EQ(tower.spell(), "(2^)^9 1584.97");
}

} // namespace
} // namespace icm::test

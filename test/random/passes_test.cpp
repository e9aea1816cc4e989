// Each pass against a plain definition of what it must keep and what it must leave.
#include "machines.h"
#include "naive.h"

#include "decide/decide.h"
#include "passes/contract.h"
#include "passes/minimise.h"
#include "passes/unreachable.h"
#include "product/product.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace icm::test {
namespace {

constexpr size_t TraceLength = 3;

/// A product has many states that are bisimilar or silent, which a random machine seldom has.
Machine redundantMachine(uint32_t seed) {
  return seed % 2 == 0 ? randomMachine(seed) : naive::product(randomNetwork(seed));
}

/// Compares the product of seeded networks with the naive one, and counts where it is smaller.
uint32_t expectNaiveTraces(uint32_t count, Network (*make)(uint32_t)) {
  uint32_t smaller = 0;
  for (uint32_t seed = 0; seed < seedCount(count) && !testing::Test::HasFailure(); ++seed) {
    Budget budget;
    const Network network = make(seed);
    const Machine plain = naive::product(network);
    const Machine machine = product(network, {DefaultMaxStates, budget}).machine;
    EXPECT_EQ(naive::traces(machine, TraceLength), naive::traces(plain, TraceLength))
        << textOf(network);
    smaller += machine.control.graph.stateCount() < plain.control.graph.stateCount() ? 1 : 0;
  }
  return smaller;
}

TEST(Product, HasTheTracesOfEveryInterleaving) {
  EXPECT_GT(expectNaiveTraces(4000, randomNetwork), 400U);
}

TEST(Product, TakesABranchByItsFirstChannelStep) {
  expectNaiveTraces(10000, randomChoices);
}

TEST(Product, KeepsDeadlocksThroughContractionAndMinimisation) {
  const uint32_t count = seedCount(6000);
  uint32_t stuck = 0;
  for (uint32_t seed = 0; seed < count; ++seed) {
    Dice dice(seed);
    Network network = seed % 2 == 0 ? randomNetwork(seed) : randomChoices(seed);
    for (Channel& channel : network.vocabulary.channels)
      channel.faults = static_cast<Faults>(dice.below(3));
    for (Component& component : network.components)
      for (auto&& isFinal : component.isFinal)
        isFinal = !dice.oneIn(4);
    Budget budget;
    Machine machine = product(network, {DefaultMaxStates, budget}).machine;
    contract(machine);
    machine.control = minimise(machine.control, budget).automaton;
    const auto verdictOf = [&](const Machine& flat) {
      return decide(flat, plainProperty(Question::DeadlockFree), {.capacity = 2}, budget).verdict;
    };
    const Verdict verdict = verdictOf(machine);
    ASSERT_EQ(verdict, verdictOf(naive::product(network))) << textOf(network);
    stuck += verdict == Verdict::Fails ? 1 : 0;
  }
  EXPECT_GT(std::min(stuck, count - stuck), count / 10);
}

TEST(Contract, KeepsTracesAndRemovesSilentStates) {
  for (uint32_t seed = 0; seed < seedCount(4000); ++seed) {
    const auto before = std::get<Machine>(readText(textOf(redundantMachine(seed))));
    Machine after = before;
    contract(after);
    ASSERT_EQ(naive::traces(after, TraceLength), naive::traces(before, TraceLength))
        << textOf(before);
    // A state that had only a silent step is gone, unless it stands for a cycle of them.
    const MarkSets marks(before.control);
    const std::vector<std::string>& kept = after.control.stateNames;
    for (const Edge& edge : before.control.graph.edges()) {
      const StateId image =
          std::ranges::find(kept, before.control.stateName(edge.from)) - kept.begin();
      if (image < kept.size() && before.control.graph.edgesFrom(edge.from).size() == 1 &&
          edge.label == Label{} && marks.ofState[edge.from] == marks.ofState[edge.to]) {
        ASSERT_EQ(after.control.graph.edgesFrom(image)[0].to, image) << textOf(before);
      }
    }
  }
}

std::set<StateId> statesOnPaths(const Graph& graph) {
  std::set<StateId> reached{graph.initial()};
  for (uint32_t round = 0; round < graph.stateCount(); ++round)
    for (const Edge& edge : graph.edges())
      if (reached.contains(edge.from))
        reached.insert(edge.to);
  return reached;
}

TEST(Minimise, GivesTheSmallestBisimilarMachine) {
  uint32_t merged = 0;
  for (uint32_t seed = 0; seed < seedCount(4000); ++seed) {
    Budget budget;
    const Machine machine = redundantMachine(seed);
    const auto [minimal, imageOf] = minimise(machine.control, budget);
    const auto related = naive::bisimilar(machine.control, minimal);
    const std::set<StateId> reached = statesOnPaths(machine.control.graph);
    ASSERT_EQ(imageOf[machine.control.graph.initial()], minimal.graph.initial());
    for (const StateId state : reached) {
      ASSERT_TRUE(related[state][imageOf[state]]) << textOf(machine);
      ASSERT_EQ(std::ranges::count(related[state], true), 1) << textOf(machine);
    }
    merged += minimal.graph.stateCount() < reached.size() ? 1 : 0;
  }
  EXPECT_GT(merged, 100U);
}

TEST(Unreachable, KeepsJustTheStatesOnPaths) {
  for (uint32_t seed = 0; seed < seedCount(4000); ++seed) {
    const Machine before = randomMachine(seed);
    const std::set<StateId> reached = statesOnPaths(before.control.graph);
    Machine after = before;
    removeUnreachable(after);
    ASSERT_EQ(after.control.graph.stateCount(), reached.size());
    ASSERT_TRUE(naive::bisimilar(before.control, after.control)[0][0]) << textOf(before);
  }
}

TEST(Text, ReadsBackAsTheSameMachine) {
  for (uint32_t seed = 0; seed < seedCount(2000); ++seed) {
    const Machine machine = randomMachine(seed);
    const auto read = std::get<Machine>(readText(textOf(machine)));
    ASSERT_TRUE(naive::bisimilar(machine.control, read.control)[0][read.control.graph.initial()]);
    const Network network = randomNetwork(seed);
    const auto again = std::get<Network>(readText(textOf(network)));
    ASSERT_EQ(naive::traces(naive::product(again), 2), naive::traces(naive::product(network), 2));
  }
}

} // namespace
} // namespace icm::test

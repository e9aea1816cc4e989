#include "ir/verifier.h"
#include "methods/insertion/thresholds.h"
#include "methods/order/pumping.h"

#include <gtest/gtest.h>

namespace icm {
namespace {

using enum Action;

/// One cycle through `labels`, on channel c with the letters a and b.
Machine ring(const std::vector<Label>& labels) {
  std::vector<Edge> edges;
  const uint32_t count = labels.size();
  edges.reserve(count);
  for (StateId state = 0; state < count; ++state)
    edges.push_back({state, (state + 1) % count, labels[state]});
  return {{{{"c"}}, {"a", "b"}}, {Graph(count, 0, edges)}};
}

ChannelFacts factsOf(const Machine& machine) {
  Budget budget;
  return findThresholds(LeanGraph(machine.control.graph), budget).channels.at(0);
}

TEST(Thresholds, CountBackFromAnEmptinessTest) {
  const ChannelFacts facts = factsOf(ring({{Write}, {Write}, {Read}, {Read}, {Empty}}));
  EXPECT_EQ(facts.threshold, (std::vector<int32_t>{0, 1, 2, 1, 0}));
  EXPECT_EQ(facts.capacity, 2U);
}

TEST(Thresholds, TestsOfEveryLetterCountAsAnEmptinessTest) {
  const ChannelFacts facts =
      factsOf(ring({{Write}, {Write, 0, 1}, {Read}, {Read, 0, 1}, {NotIn}, {NotIn, 0, 1}}));
  EXPECT_EQ(facts.capacity, 2U);
}

TEST(Thresholds, AnUntestedLetterMayPileUp) {
  const ChannelFacts facts = factsOf(ring({{Write}, {NotIn, 0, 1}}));
  EXPECT_EQ(facts.threshold, (std::vector<int32_t>{Unlimited, Unlimited}));
  EXPECT_EQ(facts.capacity, std::nullopt);
}

/// Whether the two edges of a ring repeat forever, once `initial` is in the channel.
bool pumps(const std::vector<Label>& labels, Faults faults,
           const std::vector<MessageId>& initial = {}) {
  Budget budget;
  return isRun(ring(labels).control.graph, {{faults}}, {{}, segmentOf({0, 1}), {initial}}, budget);
}

TEST(Pumping, RejectsALoopThatRunsOnlyOnce) {
  EXPECT_FALSE(pumps({{NotIn}, {Write}}, Faults::Insertion));
  EXPECT_TRUE(pumps({{NotIn}, {Write, 0, 1}}, Faults::Insertion));
  EXPECT_FALSE(pumps({{Write}, {Empty}}, Faults::Insertion));
  EXPECT_FALSE(pumps({{Skip}, {Skip}, {Skip}}, Faults::Insertion));
}

TEST(Pumping, DependsOnTheFaultModel) {
  EXPECT_TRUE(pumps({{NotIn}, {Write}}, Faults::Lossy));
  EXPECT_FALSE(pumps({{NotIn}, {Write}}, Faults::Perfect));
  EXPECT_TRUE(pumps({{Read}, {Read}}, Faults::Insertion, {0, 0}));
  EXPECT_FALSE(pumps({{Read}, {Read}}, Faults::Lossy, {0, 0}));
  // A perfect channel that holds `a` and is fed `b` runs out of what the loop reads.
  EXPECT_FALSE(pumps({{Read}, {Write, 0, 1}}, Faults::Perfect, {0}));
  EXPECT_TRUE(pumps({{Write}, {Write, 0, 1}}, Faults::Perfect));
}

TEST(Verifier, CatchesEachKindOfDamage) {
  const Machine good = ring({{Write}, {Read}});
  EXPECT_NO_THROW(verify(good, "a test"));
  const std::vector<std::function<void(Machine&)>> damages{
      [](Machine& m) { m.vocabulary.channels.clear(); },
      [](Machine& m) { m.vocabulary.alphabet.clear(); },
      [](Machine& m) { m.vocabulary.alphabet[1] = "a"; },
      [](Machine& m) { m.vocabulary.alphabet[1] = "a b"; },
      [](Machine& m) { m.control.stateNames = {"one"}; },
      [](Machine& m) { m.control.graph = Graph(1, 0, {{0, 1}}); },
      [](Machine& m) { m.control.graph = Graph(1, 0, {{0, 0, {Offer}}}); },
      [](Machine& m) { m.control.marks = {{"m", {2}}}; },
      [](Machine& m) { m.checks = {{Question::Never, {{Connective::Mark, "m"}}}}; },
  };
  for (const auto& damage : damages) {
    Machine machine = good;
    damage(machine);
    EXPECT_THROW(verify(machine, "a test"), std::logic_error) << &damage - damages.data();
  }
}

} // namespace
} // namespace icm

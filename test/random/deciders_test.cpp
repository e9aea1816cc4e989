// Every question under every fault model, against plain second implementations.
#include "naive_logic.h"
#include "questions.h"

#include "decide/decide.h"
#include "methods/insertion/divergent.h"
#include "methods/lossy/backward_coverability.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace icm::test {
namespace {

using naive::Capacity;

constexpr uint32_t SearchedCapacity = 2;

void expectGoodWitness(const Machine& machine, const Property& property, Capacity capacity,
                       const Witness& witness) {
  EXPECT_TRUE(naive::isRun(machine, capacity, witness));
  const Graph& graph = machine.control.graph;
  const std::vector<EdgeId>& edges = witness.prefix.edges;
  const StateId end = edges.empty() ? graph.initial() : graph.edge(edges.back()).to;
  switch (property.question) {
  case Question::Ctl: break;
  case Question::Reachable:
  case Question::Never:
    EXPECT_TRUE(witness.isFinite() && naive::statesWhere(machine, property.formulas[0])[end]);
    break;
  case Question::DeadlockFree:
    EXPECT_TRUE(naive::endsStuck(machine, capacity, witness) && !graph.edgesFrom(end).empty());
    break;
  default: EXPECT_TRUE(!witness.isFinite() && naive::settles(machine, witness, property));
  }
}

struct Answer {
  std::optional<bool> hasRun; ///< As naive::hasSettlingRun. Nothing for `unknown`.
  uint64_t steps = 0;
};

/// Also requires a true witness wherever the verdict claims a run.
Answer ask(const Machine& machine, const Property& property, Capacity capacity = std::nullopt,
           EngineKind engine = EngineKind::Interpreter) {
  SCOPED_TRACE(property.text);
  Budget budget;
  const Result result = decide(
      machine, property, {.engine = {engine}, .capacity = capacity, .effort = SmallEffort}, budget);
  if (result.verdict == Verdict::Unknown) {
    EXPECT_NE(result.reason.find("--capacity"), std::string::npos) << result.reason;
    return {};
  }
  const bool hasRun = (result.verdict == Verdict::Holds) == isProvedByRun(property);
  EXPECT_TRUE(property.question == Question::Ctl || result.witness.has_value() == hasRun);
  if (!result.witness)
    return {hasRun};
  expectGoodWitness(machine, property, capacity, *result.witness);
  return {hasRun, result.witness->steps()};
}

/// Runs `check` on seeded machines, and requires that it often says yes and often no.
void forEachMachine(uint32_t count, std::optional<Faults> faults,
                    const std::function<bool(const Machine&, Dice&)>& check) {
  uint32_t yes = 0;
  count = seedCount(count);
  for (uint32_t seed = 0; seed < count && !testing::Test::HasFailure(); ++seed) {
    const Machine machine = randomMarkedMachine(seed, faults);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + textOf(machine));
    Dice dice(seed);
    yes += check(machine, dice) ? 1 : 0;
  }
  EXPECT_GT(yes, count / 20);
  EXPECT_LT(yes, count - (count / 20));
}

const Property& reachesP() {
  static const Property property = propertyOf("reachable p");
  return property;
}

naive::States statesWithP(const Machine& machine) {
  return naive::statesWhere(machine, reachesP().formulas[0]);
}

/// Under insertion errors.
std::optional<size_t> naiveStepsToP(const Machine& machine) {
  const naive::States goal = statesWithP(machine);
  for (const auto& [configuration, depth] : naive::minimalReachable(machine))
    if (goal[configuration.state])
      return depth;
  return std::nullopt;
}

/// Under losses, with no help from the forward search.
std::optional<Path> coverP(const Machine& machine) {
  Budget budget;
  return backwardCoverability(machine.control.graph, machine.vocabulary.channels.size(),
                              {statesWithP(machine)}, budget);
}

bool expectInsertionReachability(const Machine& machine, EngineKind engine) {
  const std::optional<size_t> steps = naiveStepsToP(machine);
  const Answer answer = ask(machine, reachesP(), std::nullopt, engine);
  EXPECT_EQ(answer.hasRun, steps.has_value());
  EXPECT_EQ(answer.steps, steps.value_or(0));
  return steps.has_value();
}

TEST(Insertion, ReachabilityIsExactAndShortest) {
  forEachMachine(8000, Faults::Insertion, [](const Machine& machine, Dice&) {
    const bool reaches = expectInsertionReachability(machine, EngineKind::Interpreter);
    EXPECT_EQ(coverP(naive::dual(machine, statesWithP(machine))).has_value(), reaches);
    EXPECT_EQ(ask(machine, propertyOf("never p")).hasRun, reaches);
    return reaches;
  });
}

TEST(Insertion, ReachabilityOnTheJit) {
  forEachMachine(500, Faults::Insertion, [](const Machine& machine, Dice&) {
    return expectInsertionReachability(machine, EngineKind::Jit);
  });
}

/// A minimal reachable configuration with p, from which the machine without q diverges.
bool naiveBreaksResponse(const Machine& machine) {
  const naive::States hasP = statesWithP(machine);
  const naive::States hasQ = naive::statesWhere(machine, propertyOf("never q").formulas[0]);
  const Graph& graph = machine.control.graph;
  std::vector<Edge> edges = graph.edges();
  std::erase_if(edges, [&](const Edge& edge) { return hasQ[edge.from]; });
  const Machine avoiding{machine.vocabulary, {Graph(graph.stateCount(), graph.initial(), edges)}};
  Budget budget;
  const DivergentSet set = findDivergentSet(avoiding, budget);
  return std::ranges::any_of(naive::minimalReachable(machine), [&](const naive::Reached& reached) {
    return hasP[reached.configuration.state] && contains(set, reached.configuration);
  });
}

TEST(Insertion, ResponseIsExact) {
  forEachMachine(8000, Faults::Insertion, [](const Machine& machine, Dice&) {
    const bool breaks = naiveBreaksResponse(machine);
    EXPECT_EQ(ask(machine, propertyOf("p leadsto q")).hasRun, breaks);
    EXPECT_EQ(ask(machine, propertyOf("ltl G (p -> (q || X F q))")).hasRun, breaks);
    return breaks;
  });
}

TEST(Insertion, StructuralTerminationIsExact) {
  forEachMachine(4000, Faults::Insertion, [](const Machine& machine, Dice&) {
    Budget budget;
    const bool diverges = !findDivergentSet(machine, budget)[0].empty();
    EXPECT_EQ(ask(machine, propertyOf("terminates structurally")).hasRun, diverges);
    return diverges;
  });
}

// Random machines seldom need a second fold. Damaged counters do.
TEST(Insertion, DamagedYardsticks) {
  for (const char* counter : {"Yardstick<2>", "OccurrenceYardstick<2>", "Yardstick<3>"}) {
    Machine whole = compileWithCounter(
        counter, "loop { n.inc(); mark q; n.dec(); if n.is_zero() { mark p; } }");
    for (Mark& mark : whole.control.marks)
      mark.name.erase(0, mark.name.find('.') + 1);
    const bool isSmall = whole.vocabulary.channels.size() == 2;
    for (uint32_t seed = 0; seed < seedCount(isSmall ? 300 : 30) && !HasFailure(); ++seed) {
      SCOPED_TRACE(counter + (" seed " + std::to_string(seed)));
      const Machine machine = mutated(whole, seed);
      expectInsertionReachability(machine, EngineKind::Interpreter);
      const Answer response = ask(machine, propertyOf("p leadsto q"));
      EXPECT_TRUE(isSmall ? response.hasRun == naiveBreaksResponse(machine)
                          : response.hasRun.has_value());
    }
  }
}

TEST(Lossy, ReachabilityIsExactAndShortest) {
  forEachMachine(8000, Faults::Lossy, [](const Machine& machine, Dice&) {
    const bool reaches = naiveStepsToP(naive::dual(machine, statesWithP(machine))).has_value();
    const Answer answer = ask(machine, reachesP());
    EXPECT_EQ(answer.hasRun, reaches);
    const std::optional<Path> path = coverP(machine);
    EXPECT_EQ(path.has_value(), reaches);
    EXPECT_EQ(path.value_or(Path()).size(), answer.steps);
    EXPECT_TRUE(naive::isRun(machine, std::nullopt, {segmentOf(path.value_or(Path()))}));
    return reaches;
  });
}

TEST(Lossy, TerminationIsExact) {
  forEachMachine(8000, Faults::Lossy, [](const Machine& machine, Dice&) {
    const bool ends = naive::terminatesUnderLoss(machine);
    EXPECT_EQ(ask(machine, propertyOf("terminates")).hasRun, !ends);
    return ends;
  });
}

TEST(Lossy, DeadlockIsExact) {
  forEachMachine(5000, Faults::Lossy, [](const Machine& machine, Dice&) {
    const Machine watched = naive::withDeadlockState(machine);
    naive::States last(watched.control.graph.stateCount());
    last.back() = true;
    const bool sticks = naiveStepsToP(naive::dual(watched, last)).has_value();
    EXPECT_EQ(ask(machine, propertyOf("deadlock_free")).hasRun, sticks);
    const Graph& graph = machine.control.graph;
    const Rules rules = machine.vocabulary.rules();
    Budget budget;
    EXPECT_EQ(backwardCoverability(graph, rules.faults.size(),
                                   deadlocksOf(graph, rules, machine.control.finishedStates()),
                                   budget)
                  .has_value(),
              sticks);
    return sticks;
  });
}

void expectExactWithCapacity(std::optional<Faults> faults) {
  forEachMachine(1000, faults, [](const Machine& machine, Dice& dice) {
    const uint32_t wanted = dice.oneIn(20) ? 0 : 1 + dice.below(2);
    bool holds = false;
    for (const Property& property : everyQuestion(dice)) {
      const bool startsAnyhow = property.question == Question::TerminatesStructurally;
      const uint32_t capacity = affordable(machine, wanted, startsAnyhow);
      holds =
          naive::hasSettlingRun(machine, naive::explore(machine, capacity, startsAnyhow), property);
      EXPECT_EQ(ask(machine, property, capacity).hasRun, holds)
          << property.text << " at capacity " << capacity;
    }
    return holds;
  });
}

TEST(Capacity, Insertion) {
  expectExactWithCapacity(Faults::Insertion);
}
TEST(Capacity, Lossy) {
  expectExactWithCapacity(Faults::Lossy);
}
TEST(Capacity, Perfect) {
  expectExactWithCapacity(Faults::Perfect);
}
TEST(Capacity, Mixed) {
  expectExactWithCapacity(std::nullopt);
}

/// A verdict that claims a run has had it replayed. One that denies it meets a bounded search.
void expectNoContradiction(std::optional<Faults> faults) {
  size_t asked = 0;
  size_t unknown = 0;
  forEachMachine(1000, faults, [&](const Machine& machine, Dice& dice) {
    bool isFinite = false;
    for (const Property& property : everyQuestion(dice)) {
      const bool startsAnyhow = property.question == Question::TerminatesStructurally;
      naive::StateSpace space = naive::explore(
          machine, affordable(machine, SearchedCapacity, startsAnyhow), startsAnyhow);
      const std::optional<bool> hasRun = ask(machine, property).hasRun;
      ++asked;
      unknown += hasRun ? 0 : 1;
      isFinite = space.isWhole && !startsAnyhow;
      if (isFinite) {
        EXPECT_EQ(hasRun, naive::hasSettlingRun(machine, space, property)) << property.text;
      } else if (hasRun == false && carriesOver(machine, space, property)) {
        EXPECT_FALSE(naive::hasSettlingRun(machine, space, property)) << property.text;
      }
    }
    return isFinite;
  });
  testing::Test::RecordProperty("unknown",
                                std::to_string(unknown) + " of " + std::to_string(asked));
  EXPECT_LT(unknown, asked / 50);
}

TEST(ThreeValued, Insertion) {
  expectNoContradiction(Faults::Insertion);
}
TEST(ThreeValued, Lossy) {
  expectNoContradiction(Faults::Lossy);
}
TEST(ThreeValued, Perfect) {
  expectNoContradiction(Faults::Perfect);
}
TEST(ThreeValued, Mixed) {
  expectNoContradiction(std::nullopt);
}

// CTL on an infinite space has no bounded search to meet. So it says what the other deciders say,
// in formulas that it cannot hand over to them.
TEST(ThreeValued, CtlAgreesWithTheOtherQuestions) {
  forEachMachine(2000, std::nullopt, [](const Machine& machine, Dice&) {
    const auto expectSame = [&](const std::string& plain, const std::string& ctl) {
      const std::optional<bool> first = ask(machine, propertyOf(plain)).hasRun;
      const std::optional<bool> second = ask(machine, propertyOf("ctl " + ctl)).hasRun;
      EXPECT_TRUE(!first || !second || first == second) << plain;
      return second == true;
    };
    expectSame("terminates", "EG EX true");
    expectSame("p leadsto q", "EF (p && EG (!q && EX true))");
    return expectSame("reachable p", "EF EF p");
  });
}

// Perfect runs are runs under each other model.
TEST(ThreeValued, PerfectAgreesWithTheExactDeciders) {
  forEachMachine(2000, Faults::Perfect, [](const Machine& machine, Dice&) {
    Machine lossy = machine;
    Machine inserting = machine;
    for (ChannelId channel = 0; channel < machine.vocabulary.channels.size(); ++channel) {
      lossy.vocabulary.channels[channel].faults = Faults::Lossy;
      inserting.vocabulary.channels[channel].faults = Faults::Insertion;
    }
    if (!coverP(lossy) || !naiveStepsToP(inserting)) {
      EXPECT_EQ(ask(machine, reachesP()).hasRun, false);
    }
    const bool ends = naive::terminatesUnderLoss(lossy) ||
                      naive::terminates(inserting, naive::LongRun) == Verdict::Holds;
    if (ends) {
      EXPECT_EQ(ask(machine, propertyOf("terminates")).hasRun, false);
    }
    return ends;
  });
}

} // namespace
} // namespace icm::test

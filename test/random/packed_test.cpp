// The packed search against the plain state space, on each engine and on several threads.
#include "engines.h"
#include "naive_logic.h"
#include "peers.h"

#include "decide/decide.h"
#include "methods/explicit/packed_search.h"

#include <gtest/gtest.h>

namespace icm::test {
namespace {

/// Channels span words, keys are trees, and a run is found by searching again.
constexpr EngineOptions Narrow{.kind = EngineKind::Interpreter, .wordBits = 3, .keptHistory = 0};
constexpr EngineOptions CompiledNarrow{.kind = EngineKind::Jit, .wordBits = 5};
constexpr EngineOptions CompiledMidway{.compileAfter = 0, .loadAfter = 2};

EngineOptions onThreads(EngineOptions engine, unsigned threads) {
  engine.threads = threads;
  engine.leastToShare = 0;
  return engine;
}

struct Search {
  PackedSearch::Outcome outcome = PackedSearch::Outcome::None;
  uint64_t states = 0;
  uint64_t steps = 0;
  Segment run;

  [[nodiscard]] auto figures() const { return std::tuple(outcome, states, steps, run.edges); }
};

/// With no `goal`, for a deadlock. It is cut short after each `turn` of work, and called again.
Search search(const Machine& machine, const naive::States* goal, naive::Capacity capacity,
              const EngineOptions& options, uint64_t turn = Budget::NoLimit) {
  PackedTask task{{&machine.control.graph}, {flagsOfUnfinished(machine.control.finishedStates())}};
  if (goal != nullptr) {
    task.flags = {{goal->begin(), goal->end()}};
    task.isGoal = [](uint64_t flags) { return flags != 0; };
  }
  const Rules rules = machine.vocabulary.rules(capacity);
  Engines engines(options);
  Budget budget;
  PackedSearch packed(std::move(task), rules, engines, budget);
  PackedSearch::Outcome outcome = PackedSearch::Outcome::None;
  while (!budget.within(turn, [&] { outcome = packed.run(); }))
    turn += turn / 8;
  return {outcome, budget.progress().states, budget.progress().steps, packed.witness().segment};
}

void expectAsPlainSpace(const Machine& machine, const naive::StateSpace& space,
                        const naive::States* goal, naive::Capacity capacity, const Search& found) {
  const naive::States isFinished = machine.control.finishedStates();
  size_t first = 0;
  for (; first < space.configurations.size(); ++first)
    if (const StateId state = space.configurations[first].state;
        goal != nullptr ? (*goal)[state] : space.isStuck[first] && !isFinished[state])
      break;
  if (first == space.configurations.size()) {
    EXPECT_EQ(found.outcome, PackedSearch::Outcome::None);
    EXPECT_EQ(found.states, first);
    return;
  }
  ASSERT_EQ(found.outcome, PackedSearch::Outcome::Found);
  EXPECT_EQ(found.run.steps, space.depths[first]);
  EXPECT_TRUE(naive::isRun(machine, capacity, {found.run}));
  const Graph& graph = machine.control.graph;
  const StateId end = first == 0 ? graph.initial() : graph.edge(found.run.edges.back()).to;
  EXPECT_TRUE(goal != nullptr
                  ? (*goal)[end]
                  : !isFinished[end] && naive::endsStuck(machine, capacity, {found.run}));
}

using Check = std::function<Search(const Machine&, const naive::States*, naive::Capacity)>;

/// Asks each machine for p, for nothing, and for a deadlock.
void forEachQuestion(uint32_t count, const Check& check) {
  std::array<uint32_t, 3> found{};
  count = seedCount(count);
  for (uint32_t seed = 0; seed < count && !testing::Test::HasFailure(); ++seed) {
    const bool isPerfect = seed % 3 == 0;
    const Machine machine =
        randomMarkedMachine(seed, isPerfect ? std::optional(Faults::Perfect) : std::nullopt);
    Dice dice(~seed);
    const uint32_t bound = dice.below(isPerfect ? 7 : 3);
    SCOPED_TRACE("capacity " + std::to_string(bound) + "\n" + textOf(machine));
    const naive::StateSpace space = naive::explore(machine, bound);
    const naive::Capacity capacity = space.isWhole && dice.oneIn(2) ? naive::Capacity() : bound;
    const naive::States withP = machine.control.statesWith("p");
    const naive::States nothing(withP.size());
    const std::array<const naive::States*, 3> goals{&withP, nullptr, &nothing};
    for (size_t index = 0; index < goals.size(); ++index) {
      const Search result = check(machine, goals[index], capacity);
      expectAsPlainSpace(machine, space, goals[index], capacity, result);
      found[index] += result.outcome == PackedSearch::Outcome::Found ? 1 : 0;
    }
  }
  for (const uint32_t yes : std::span(found).first(2)) {
    EXPECT_GT(yes, count / 20);
    EXPECT_LT(yes, count - (count / 20));
  }
}

/// Requires of `second` the very figures and run of `first`.
void expectAlike(uint32_t count, const EngineOptions& first, const EngineOptions& second,
                 uint64_t turn = Budget::NoLimit) {
  forEachQuestion(count, [&](const Machine& machine, const auto* goal, naive::Capacity capacity) {
    Search result = search(machine, goal, capacity, second, turn);
    EXPECT_EQ(result.figures(), search(machine, goal, capacity, first).figures());
    return result;
  });
}

TEST(Packed, Jit) {
  expectAlike(500, Interpreted, Compiled);
  expectAlike(200, Interpreted, CompiledMidway);
}

TEST(Packed, JitOnNarrowWords) {
  EngineOptions interpreted = CompiledNarrow;
  interpreted.kind = EngineKind::Interpreter;
  expectAlike(500, interpreted, CompiledNarrow);
}

TEST(Packed, GoesOnWhereItWasCutShort) {
  expectAlike(1500, Interpreted, Interpreted, 16);
  expectAlike(1500, Narrow, Narrow, 16);
}

TEST(Threads, ChangeNothingInAMachine) {
  expectAlike(300, Interpreted, onThreads(Interpreted, 2));
  expectAlike(300, Narrow, onThreads(Narrow, 3));
  expectAlike(60, CompiledNarrow, onThreads(CompiledNarrow, 4));
}

Result askOfEveryInterleaving(const Network& network, const Flattening& flat,
                              const Property& property, uint32_t capacity,
                              const EngineOptions& engine) {
  Budget budget;
  return decideOnTheFly({network, [&] { return &flat; }}, property,
                        {.engine = engine, .capacity = capacity, .reduces = false}, budget);
}

/// Both engines must agree with each other in all, and with the plain space in the verdict.
void compareOnNetworks(uint32_t count, const EngineOptions& first, const EngineOptions& second) {
  uint32_t holding = 0;
  count = seedCount(count);
  for (uint32_t seed = 0; seed < count && !testing::Test::HasFailure(); ++seed) {
    const Network network = randomPeers(seed);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + textOf(network));
    Budget budget;
    const Flattening flat = flatten(network, {DefaultMaxStates, budget});
    const uint32_t capacity = 1 + Dice(~seed).below(2);
    for (const char* text : {"deadlock_free", "assertions", "never p && q", "never q && !p"}) {
      SCOPED_TRACE(text);
      const Property property = propertyOf(text);
      const Result one = askOfEveryInterleaving(network, flat, property, capacity, first);
      const Result other = askOfEveryInterleaving(network, flat, property, capacity, second);
      const auto figuresOf = [](const Result& result) {
        return std::tuple(result.verdict, result.statistics.states, result.statistics.steps,
                          result.witness.value_or(Witness()).prefix.edges);
      };
      EXPECT_EQ(figuresOf(one), figuresOf(other));
      const DecideOptions options{.engine = Interpreted, .capacity = capacity};
      EXPECT_EQ(one.verdict, decide(flat.machine, property, options, budget).verdict);
      EXPECT_TRUE(!one.witness || naive::isRun(flat.machine, capacity, *one.witness));
      holding += one.verdict == Verdict::Holds ? 1 : 0;
    }
  }
  EXPECT_GT(holding, count);
  EXPECT_LT(holding, 3 * count);
}

TEST(Packed, Networks) {
  compareOnNetworks(300, Interpreted, Compiled);
  compareOnNetworks(1000, Narrow, Narrow);
}

TEST(Threads, ChangeNothingInANetwork) {
  compareOnNetworks(200, Interpreted, onThreads(Interpreted, 2));
  compareOnNetworks(200, Narrow, onThreads(Narrow, 3));
}

// Large enough for the tables to grow while threads read them. Each channel holds any word of up to
// 7 letters, so there are 255^2 configurations.
TEST(Threads, ShareGrowingTables) {
  const Machine machine = std::get<Machine>(
      readText("channel c perfect\nchannel d perfect\nalphabet a b\ninit q\nq -> q : c!a\n"
               "q -> q : c!b\nq -> q : d!a\nq -> q : d!b\nq -> q : c?a\nq -> q : d?b\n"));
  const naive::States nothing(1);
  for (const EngineOptions& engine : {Interpreted, Narrow, CompiledNarrow})
    for (const unsigned threads : {1, 2, 7})
      EXPECT_EQ(search(machine, &nothing, 7, onThreads(engine, threads)).states, 255U * 255);
}

} // namespace
} // namespace icm::test

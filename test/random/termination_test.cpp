// The decider, on every engine and after every pass, against the naive rules.
#include "engines.h"
#include "machines.h"
#include "naive.h"

#include "decide/decide.h"
#include "ir/verifier.h"
#include "methods/insertion/lasso_search.h"
#include "passes/contract.h"
#include "passes/empty_to_notin.h"
#include "passes/minimise.h"
#include "passes/strict.h"
#include "passes/unreachable.h"
#include "product/product.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

namespace icm::test {
namespace {

constexpr int Laps = 12;

constexpr EngineOptions ByHops{.kind = EngineKind::Interpreter, .hopAfter = 0};
constexpr EngineOptions ByHopsOnRings{
    .kind = EngineKind::Interpreter, .packedBits = 0, .hopAfter = 0};
constexpr EngineOptions CompiledOnRings{
    .kind = EngineKind::Jit, .packedBits = 0, .blocksAtOnce = 3};

/// Requires the expected verdict, from the engine that was asked for, with a witness that replays.
Result expectVerdict(const Machine& machine, Verdict expected, const EngineOptions& engine) {
  Budget budget;
  Result result = decide(machine, plainProperty(Question::Terminates), {engine}, budget);
  EXPECT_EQ(spell(result.verdict), spell(expected)) << textOf(machine);
  if (engine.kind != EngineKind::Auto) {
    EXPECT_EQ(result.statistics.engine, engine.kind == EngineKind::Jit ? "jit" : "interpreter");
  }
  const Witness witness = result.witness.value_or(Witness{});
  EXPECT_EQ(naive::replays(machine, witness, Laps), expected == Verdict::Fails) << textOf(machine);
  return result;
}

/// Engines take the same steps as plain moves do, so they even find the same witness.
void expectOnBothEngines(const Machine& machine, Verdict expected, EngineOptions compiled) {
  EngineOptions interpreted = compiled;
  interpreted.kind = EngineKind::Interpreter;
  interpreted.hopAfter = 255;
  const Result first = expectVerdict(machine, expected, interpreted);
  const Result second = expectVerdict(machine, expected, compiled);
  const auto figuresOf = [](const Result& result) {
    const Witness witness = result.witness.value_or(Witness{});
    return std::tuple(result.statistics.states, result.statistics.steps, witness.prefix.edges,
                      witness.loop.edges, witness.steps());
  };
  EXPECT_EQ(figuresOf(first), figuresOf(second)) << textOf(machine);
}

/// Runs `check` on seeded machines, and requires that both verdicts are common among them.
void forEachMachine(uint32_t count, const std::function<Machine(uint32_t)>& make,
                    const std::function<void(Machine, Verdict)>& check,
                    size_t longRun = naive::LongRun) {
  uint32_t holding = 0;
  count = seedCount(count);
  for (uint32_t seed = 0; seed < count && !testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const Machine machine = make(seed);
    const Verdict expected = naive::terminates(machine, longRun);
    holding += expected == Verdict::Holds ? 1 : 0;
    check(machine, expected);
  }
  EXPECT_GT(holding, count / 10);
  EXPECT_LT(holding, count - (count / 10));
}

void expectEngineAgrees(uint32_t count, const EngineOptions& engine) {
  forEachMachine(count, randomMachine, [&](const Machine& machine, Verdict expected) {
    expectOnBothEngines(machine, expected, engine);
  });
}

void expectPassKeepsVerdict(const std::function<void(Machine&)>& pass) {
  forEachMachine(2000, randomMachine, [&](Machine machine, Verdict expected) {
    pass(machine);
    verify(machine, "the pass");
    expectOnBothEngines(machine, expected, Compiled);
  });
}

TEST(Termination, Interpreter) {
  forEachMachine(30000, randomMachine, [](const Machine& machine, Verdict expected) {
    expectVerdict(machine, expected, Interpreted);
  });
}

TEST(Termination, SearchWithoutFolding) {
  forEachMachine(30000, randomMachine, [](const Machine& machine, Verdict expected) {
    Budget budget;
    const Graph& graph = machine.control.graph;
    const Thresholds thresholds = findThresholds(LeanGraph(graph), budget);
    const Lasso lasso =
        LassoSearch(graph, thresholds, budget).from(graph.initial()).value_or(Lasso{});
    EXPECT_EQ(naive::replays(machine, {{lasso.prefix}, {lasso.loop}}, Laps),
              expected == Verdict::Fails)
        << textOf(machine);
    EXPECT_EQ(lasso.loop.empty(), expected == Verdict::Holds) << textOf(machine);
  });
}

TEST(Termination, Jit) {
  expectEngineAgrees(4000, Compiled);
}

TEST(Termination, JitWithRingsInTinyFunctions) {
  expectEngineAgrees(2000, CompiledOnRings);
}

TEST(Termination, Hops) {
  expectEngineAgrees(10000, ByHops);
  expectEngineAgrees(10000, ByHopsOnRings);
}

TEST(Termination, TiersChangeDuringARun) {
  expectEngineAgrees(1000, {.compileAfter = 1, .loadAfter = 0, .hopAfter = 1, .blocksAtOnce = 2});
}

// When the code arrives is up to the scheduler, and must not matter.
TEST(Threads, CompileAsideWhileAFoldGoesOn) {
  constexpr EngineOptions Aside{
      .threads = 2, .compileAsideAfter = 0, .loadAsideAfter = 0, .hopAfter = 1, .blocksAtOnce = 16};
  expectEngineAgrees(300, Aside);
  const Machine counter = compileSource("import std.yardstick; use n = Yardstick<4>;"
                                        "process main { repeat { n.inc(); } until n.is_zero(); }");
  expectOnBothEngines(counter, Verdict::Holds, Aside);
}

TEST(Termination, AfterRemovingUnreachableStates) {
  expectPassKeepsVerdict([](Machine& machine) { removeUnreachable(machine); });
}

TEST(Termination, AfterContraction) {
  expectPassKeepsVerdict(contract);
}

TEST(Termination, AfterMinimisation) {
  expectPassKeepsVerdict([](Machine& machine) {
    Budget budget;
    machine.control = minimise(machine.control, budget).automaton;
  });
}

TEST(Termination, AfterEmptyToNotIn) {
  expectPassKeepsVerdict([](Machine& machine) {
    Budget budget;
    emptyToNotIn(machine, {DefaultMaxStates, budget});
  });
}

TEST(Termination, AfterStrict) {
  expectPassKeepsVerdict(makeStrict);
}

TEST(Termination, AfterProduct) {
  Network network;
  const auto make = [&](uint32_t seed) { return naive::product(network = randomNetwork(seed)); };
  forEachMachine(2000, make, [&](const Machine&, Verdict expected) {
    Budget budget;
    expectOnBothEngines(product(network, {DefaultMaxStates, budget}).machine, expected, Compiled);
  });
}

// Random machines seldom need a second fold. Damaged counters do.
void expectDamagedAgree(const Machine& counter, uint32_t count, size_t longRun) {
  forEachMachine(
      count, [&](uint32_t seed) { return mutated(counter, seed); },
      [](const Machine& machine, Verdict expected) {
        expectOnBothEngines(machine, expected, Compiled);
        expectOnBothEngines(machine, expected, CompiledOnRings);
        expectOnBothEngines(machine, expected, ByHops);
      },
      longRun);
}

TEST(Termination, DamagedYardsticks) {
  for (const char* level : {"2", "3"}) {
    const Machine counter =
        compileSource(std::string("import std.yardstick; use n = Yardstick<") + level +
                      ">; process main { n.inc(); n.inc(); while !n.is_zero() { n.dec(); } }");
    expectDamagedAgree(counter, *level == '2' ? 600 : 60, *level == '2' ? 1000 : 10000);
  }
}

// Letters of several bits, with codes that no letter has, and copies that change their letters.
TEST(Termination, DamagedCountersInOtherBases) {
  for (const int base : {3, 4, 5})
    expectDamagedAgree(compileSource(fmt::format(R"(
      chan held, spare : 0..{0} - 1;
      process main {{
        held!0; held!0;
        var carry: 0..1 = 0;
        while carry == 0 {{
          carry = 1;
          for place in 1..2 {{
            held?digit;
            spare!((digit + carry) % {0});
            if digit != {0} - 1 {{ carry = 0; }}
          }}
          test held empty;
          for place in 1..2 {{ spare?digit; held!digit; }}
          test spare empty;
        }}
      }})",
                                                 base)),
                       150, 2000);
}

} // namespace
} // namespace icm::test

// The explicit search against the plain state space, and on several threads. test/mpi runs the
// tests of threads under mpirun too, and they then use all ranks.
#include "engines.h"
#include "naive_logic.h"
#include "peers.h"

#include "decide/decide.h"
#include "methods/explicit/search/explicit_search.h"
#include "methods/explicit/tables.h"

#include <gtest/gtest.h>

namespace icm::test {
namespace {

/// Channels span words, keys are trees, and a run is found by searching again.
constexpr EngineOptions Narrow{.kind = EngineKind::Interpreter, .wordBits = 3, .keptHistory = 0};
/// Cycles and their witnesses are found level by level.
constexpr EngineOptions NoGraphs{.kind = EngineKind::Interpreter, .wordBits = 7, .largestGraph = 0};

struct Search {
  ExplicitSearch::Outcome outcome = ExplicitSearch::Outcome::None;
  uint64_t states = 0;
  uint64_t steps = 0;
  Witness run;

  [[nodiscard]] auto figures() const {
    return std::tuple(outcome, states, steps, run.prefix.edges, run.loop.edges);
  }
};

/// It is cut short after each `turn` of work, and called again.
Search search(const Machine& machine, Aim::Kind kind, const naive::States& sought,
              naive::Capacity capacity, const EngineOptions& options,
              uint64_t turn = Budget::NoLimit) {
  Mark mark{"sought"};
  for (StateId state = 0; state < sought.size(); ++state)
    if (sought[state])
      mark.states.push_back(state);
  const Tables::Input input{&machine.control.graph, {&mark, 1}, machine.control.finishedStates()};
  const Rules rules = machine.vocabulary.rules(capacity);
  Engines engines(options);
  Budget budget;
  Tables tables({&input, 1}, {{mark.name}}, rules, budget);
  ExplicitSearch search(tables, {kind, {Connective::Mark, mark.name}}, rules, engines, budget);
  Search result;
  while (!budget.within(turn, [&] { result.outcome = search.run(); }))
    turn += turn / 8;
  if (result.outcome == ExplicitSearch::Outcome::Found) {
    std::vector<EdgeId> edges;
    for (const PackedStep& step : search.witness().steps)
      edges.push_back(step.edge);
    result.run = search.witness().witnessWith(edges);
  }
  result.states = budget.progress().states;
  result.steps = budget.progress().steps;
  return result;
}

Search search(const Machine& machine, const naive::States* goal, naive::Capacity capacity,
              const EngineOptions& options, uint64_t turn = Budget::NoLimit) {
  return search(machine, goal != nullptr ? Aim::Kind::Goal : Aim::Kind::Deadlock,
                goal != nullptr ? *goal : naive::States(), capacity, options, turn);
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
    EXPECT_EQ(found.outcome, ExplicitSearch::Outcome::None);
    EXPECT_LE(found.states, first); // It follows only the dominant faults.
    EXPECT_TRUE(found.states == first ||
                !machine.vocabulary.rules().areAll(Faults::Perfect, machine.control.graph));
    return;
  }
  ASSERT_EQ(found.outcome, ExplicitSearch::Outcome::Found);
  EXPECT_EQ(found.run.steps(), space.depths[first]);
  EXPECT_TRUE(naive::isRun(machine, capacity, found.run));
  const Graph& graph = machine.control.graph;
  const StateId end = first == 0 ? graph.initial() : graph.edge(found.run.prefix.edges.back()).to;
  EXPECT_TRUE(goal != nullptr ? (*goal)[end]
                              : !isFinished[end] && naive::endsStuck(machine, capacity, found.run));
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
      found[index] += result.outcome == ExplicitSearch::Outcome::Found ? 1 : 0;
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

TEST(Explicit, GoesOnWhereItWasCutShort) {
  expectAlike(1500, Interpreted, Interpreted, 16);
  expectAlike(1500, Narrow, Narrow, 16);
}

TEST(Threads, ChangeNothingInAMachine) {
  expectAlike(300, Interpreted, shared(Interpreted, 2));
  expectAlike(300, Narrow, shared(Narrow, 3));
}

Result askOnTheFly(const Network& network, const Flattening& flat, bool reduces,
                   const Property& property, uint32_t capacity, const EngineOptions& engine) {
  Budget budget;
  return decideOnTheFly({network, [&] { return &flat; }}, property,
                        {.engine = engine, .capacity = capacity, .reduces = reduces}, budget);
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
    for (const char* text : {"deadlock_free", "assertions", "never p && q", "never q && !p",
                             "terminates", "p leadsto q"}) {
      SCOPED_TRACE(text);
      const Property property = propertyOf(text);
      const Result one = askOnTheFly(network, flat, seed % 2 == 0, property, capacity, first);
      const Result other = askOnTheFly(network, flat, seed % 2 == 0, property, capacity, second);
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
  EXPECT_LT(holding, 5 * count);
}

TEST(Explicit, Networks) {
  constexpr EngineOptions AsItStands{
      .kind = EngineKind::Interpreter, .wordBits = 5, .makesTables = false};
  compareOnNetworks(300, Interpreted, Interpreted);
  compareOnNetworks(500, AsItStands, shared(AsItStands, 2));
  compareOnNetworks(1000, Narrow, Narrow);
}

TEST(Threads, ChangeNothingInANetwork) {
  compareOnNetworks(200, Interpreted, shared(Interpreted, 2));
  compareOnNetworks(200, Narrow, shared(Narrow, 3));
  compareOnNetworks(200, NoGraphs, shared(NoGraphs));
}

/// A machine that first counts for longer than any look for a short loop, so that the passes over
/// the levels must decide.
Machine behindCounter(Machine machine) {
  constexpr StateId Steps = 1500;
  const Graph& graph = machine.control.graph;
  std::vector<Edge> edges = graph.edges();
  const StateId first = graph.stateCount();
  for (StateId step = 0; step < Steps; ++step)
    edges.push_back({first + step, step + 1 < Steps ? first + step + 1 : graph.initial()});
  machine.control.graph = Graph(first + Steps, first, std::move(edges));
  machine.control.stateNames.clear();
  return machine;
}

void compareCycles(uint32_t count, const EngineOptions& engine, uint64_t turn) {
  uint32_t found = 0;
  count = seedCount(count);
  for (uint32_t seed = 0; seed < count && !testing::Test::HasFailure(); ++seed) {
    const Machine machine = randomMarkedMachine(seed, std::nullopt);
    const uint32_t capacity = 1 + (seed % 2);
    SCOPED_TRACE("capacity " + std::to_string(capacity) + "\n" + textOf(machine));
    const Machine late = engine.largestGraph > 0 ? behindCounter(machine) : machine;
    for (const auto& [kind, text] : {std::pair(Aim::Kind::InfiniteRun, "terminates"),
                                     {Aim::Kind::AcceptingCycle, "recurs p"}}) {
      const Search result =
          search(late, kind, late.control.statesWith("p"), capacity, engine, turn);
      const bool isFound = result.outcome == ExplicitSearch::Outcome::Found;
      const Property property = propertyOf(text);
      EXPECT_EQ(isFound,
                naive::hasSettlingRun(machine, naive::explore(machine, capacity), property))
          << text;
      EXPECT_TRUE(!isFound || (naive::isRun(late, capacity, result.run) &&
                               naive::settles(late, result.run, property)))
          << text;
      found += isFound ? 1 : 0;
    }
  }
  EXPECT_GT(found, count / 4);
  EXPECT_LT(found, (2 * count) - (count / 4));
}

TEST(Explicit, Cycles) {
  compareCycles(300, Interpreted, Budget::NoLimit);
  compareCycles(100, Narrow, 64);
  compareCycles(2000, NoGraphs, 64);
}

TEST(Threads, FindTheSameCycles) {
  compareCycles(sharedJob != nullptr ? 8 : 30, shared(Narrow, 3), Budget::NoLimit);
  compareCycles(300, shared(NoGraphs), Budget::NoLimit);
}

// Each pass takes away just one of its loops, which do not accept.
TEST(Threads, LeaveATangleToTheGraph) {
  for (const bool isClosed : {false, true}) {
    std::string text = "channel c perfect\nalphabet a\ninit q0\n";
    for (int stage = 0; stage < 100; ++stage)
      text += fmt::format("q{0} -> q{0} : skip\nq{0} -> r{0} : skip\nr{0} -> q{1} : skip\n"
                          "mark p r{0}\n",
                          stage, stage + 1);
    const Machine machine =
        std::get<Machine>(readText(text + (isClosed ? "q100 -> q99 : skip\n" : "")));
    EXPECT_EQ(search(machine, Aim::Kind::AcceptingCycle, machine.control.statesWith("p"), 1,
                     shared(NoGraphs))
                  .outcome,
              isClosed ? ExplicitSearch::Outcome::Found : ExplicitSearch::Outcome::None);
  }
}

// Large enough for the tables to grow while threads read them. Each channel holds any word of up to
// 7 letters, so there are 255^2 configurations.
TEST(Threads, ShareGrowingTables) {
  const Machine machine = std::get<Machine>(
      readText("channel c perfect\nchannel d perfect\nalphabet a b\ninit q\nq -> q : c!a\n"
               "q -> q : c!b\nq -> q : d!a\nq -> q : d!b\nq -> q : c?a\nq -> q : d?b\n"));
  const naive::States nothing(1);
  for (const EngineOptions& engine : {Interpreted, Narrow})
    for (const unsigned threads : {1, 2, 7})
      EXPECT_EQ(search(machine, &nothing, 7, shared(engine, threads)).states, 255U * 255);
}

} // namespace
} // namespace icm::test

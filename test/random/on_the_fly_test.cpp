// The search on the fly, with its reductions, against the written product with none.
#include "engines.h"
#include "naive_logic.h"
#include "peers.h"

#include "decide/decide.h"

#include <gtest/gtest.h>

namespace icm::test {
namespace {

using naive::Capacity;

constexpr double SmallEffort = 0.001;

class Comparison {
public:
  explicit Comparison(const Network& network, EngineOptions engine = Interpreted)
      : engine_(engine), network_(network), flat_(flatten(network, {DefaultMaxStates, budget_})) {}

  /// The verdict that both give, if both know.
  std::optional<Verdict> ask(const std::string& text, Capacity capacity) {
    SCOPED_TRACE(text + (capacity ? " at capacity " + std::to_string(*capacity) : ""));
    const Property property = propertyOf(text);
    DecideOptions options{.engine = Interpreted, .capacity = capacity, .effort = SmallEffort};
    const Result whole = decide(flat_.machine, property, options, budget_);
    options.engine = engine_;
    const Result reduced =
        decideOnTheFly({network_, [&] { return &flat_; }}, property, options, budget_);
    if (reduced.witness)
      expectGoodWitness(property, capacity, reduced);
    EXPECT_TRUE(!capacity || reduced.verdict == whole.verdict) << reduced.reason;
    if (whole.verdict == Verdict::Unknown || reduced.verdict == Verdict::Unknown)
      return std::nullopt;
    EXPECT_EQ(reduced.verdict, whole.verdict) << reduced.reason << "\n" << whole.reason;
    return whole.verdict;
  }

private:
  void expectGoodWitness(const Property& property, Capacity capacity, const Result& result) const {
    const Machine& machine = result.part ? result.part->machine : flat_.machine;
    const Witness witness = result.witness.value_or(Witness());
    EXPECT_TRUE(naive::isRun(machine, capacity, witness));
    const Graph& graph = machine.control.graph;
    const std::vector<EdgeId>& edges = witness.prefix.edges;
    const StateId end = edges.empty() ? graph.initial() : graph.edge(edges.back()).to;
    if (property.question == Question::Never) {
      EXPECT_TRUE(naive::statesWhere(machine, property.formulas[0])[end]);
    } else if (property.question == Question::DeadlockFree && network_.probes.empty()) {
      EXPECT_TRUE(naive::endsStuck(machine, capacity, witness));
      EXPECT_FALSE(machine.control.finishedStates()[end]);
    } else if (!witness.isFinite() && property.question != Question::Ctl &&
               network_.probes.empty()) {
      EXPECT_TRUE(naive::settles(machine, witness, property));
    }
  }

  EngineOptions engine_;
  Network network_;
  Budget budget_;
  Flattening flat_;
};

/// Requires of each property that it often holds and often fails.
void compare(uint32_t count, const std::vector<std::string>& properties, bool hasProbes = false,
             EngineOptions engine = Interpreted) {
  std::map<std::pair<std::string, Verdict>, uint32_t> tally;
  count = seedCount(count);
  for (uint32_t seed = 0; seed < count && !testing::Test::HasFailure(); ++seed) {
    Network network = randomPeers(seed);
    Dice dice(~seed);
    if (hasProbes)
      addRandomProbes(network, dice);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + textOf(network));
    engine.makesTables = seed % 2 == 0;
    Comparison comparison(network, engine);
    const Capacity capacity = dice.oneIn(4) ? Capacity() : 1 + dice.below(2);
    for (const std::string& text : properties)
      ++tally[{text, comparison.ask(text, capacity).value_or(Verdict::Unknown)}];
  }
  for (const std::string& text : properties)
    for (const Verdict verdict : {Verdict::Holds, Verdict::Fails})
      EXPECT_GT((tally[{text, verdict}]), count / 50) << text << " " << spell(verdict);
}

TEST(OnTheFly, FiniteRuns) {
  compare(2000, {"deadlock_free", "assertions", "never p", "never p && q", "never q && !p",
                 "never p || q", "never !(q -> p) || (p && q)"});
}

TEST(OnTheFly, InfiniteRuns) {
  compare(1000, {"terminates", "recurs p", "p leadsto q", "ltl F G !q || (!p U q)"});
}

TEST(OnTheFly, ProductWithAnAutomaton) {
  compare(600,
          {"recurs p", "p leadsto q", "ltl F G !q || (!p U q)", "ltl G F p -> G F q", "ltl p R !q"},
          false, {.kind = EngineKind::Interpreter, .largestGraph = 0});
}

TEST(OnTheFly, WithoutReduction) {
  compare(300, {"ltl G (p -> X !q)", "ctl AG EF p", "ctl EX EX EX p"});
}

TEST(OnTheFly, Probes) {
  compare(1000, {"never bad", "deadlock_free", "terminates"}, true);
}

// Probes only look, so they change no other verdict.
TEST(Probes, AreNoPartOfTheSystem) {
  for (uint32_t seed = 0; seed < seedCount(300) && !HasFailure(); ++seed) {
    const Network plain = randomPeers(seed);
    Network probed = plain;
    Dice dice(seed);
    addRandomProbes(probed, dice);
    SCOPED_TRACE(textOf(probed));
    Comparison without(plain);
    Comparison with(std::get<Network>(readText(textOf(probed))));
    for (const char* text : {"deadlock_free", "terminates", "never !p && !q", "ctl AG EF p"})
      EXPECT_EQ(with.ask(text, 1), without.ask(text, 1));
  }
}

} // namespace
} // namespace icm::test

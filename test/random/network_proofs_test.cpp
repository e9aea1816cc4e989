// The forward analyses, on machines and on the tuples of networks, against a plain search.
#include "naive_logic.h"
#include "peers.h"

#include "decide/decide.h"
#include "decide/network_proofs.h"
#include "decide/tuple_graph.h"
#include "methods/counting/linear_invariants.h"
#include "methods/lossy/letter_order.h"
#include "methods/lossy/message_sets.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace icm::test {
namespace {

constexpr uint64_t WorkOfAnalysis = 1 << 17;
constexpr size_t AnalysisCount = 4;

/// Whether a run at a small capacity has a goal that it would also have with no capacity.
bool hasBoundedRunTo(const Machine& machine, const Goal& goal, bool isDeadlock, uint32_t capacity) {
  const naive::StateSpace space = naive::explore(machine, capacity);
  for (size_t node = 0; node < space.configurations.size(); ++node)
    if (goal.states[space.configurations[node].state] && (!isDeadlock || space.isStuck[node]))
      return true;
  return false;
}

/// Which analyses rule the goal out. They take the graph as the one before has left it.
std::array<bool, AnalysisCount> proofsOn(LazyGraph& graph, const Rules& rules, Budget& budget) {
  return {LetterOrder(graph, budget).rulesOutGoal(),
          MessageSets(graph, MessageSets::Copies::Any, budget).rulesOutGoal(),
          MessageSets(graph, MessageSets::Copies::OneOrMany, budget).rulesOutGoal(),
          LinearInvariants(graph, rules, budget).rulesOutGoal()};
}

/// Requires of each analysis that it often has a proof, and sometimes one that the plainest lacks.
class ProofTally {
public:
  void add(const std::array<bool, AnalysisCount>& proofs, bool isReached) {
    for (size_t index = 0; index < AnalysisCount; ++index) {
      EXPECT_FALSE(proofs[index] && isReached) << "analysis " << index;
      proved_[index] += proofs[index] ? 1 : 0;
      provedAlone_[index] += proofs[index] && !proofs[index == 1 ? 0 : 1] ? 1 : 0;
    }
  }
  void expectUse(uint32_t count) const {
    for (size_t index = 0; index < AnalysisCount; ++index) {
      EXPECT_GT(proved_[index], count / 20) << "analysis " << index;
      EXPECT_TRUE(index == 1 || provedAlone_[index] > count / 500) << "analysis " << index;
    }
  }

private:
  std::array<uint32_t, AnalysisCount> proved_{};
  std::array<uint32_t, AnalysisCount> provedAlone_{};
};

TEST(ForwardAnalyses, AreSoundOnMachines) {
  ProofTally tally;
  const uint32_t count = seedCount(3000);
  for (uint32_t seed = 0; seed < count && !HasFailure(); ++seed) {
    const Machine machine =
        randomMarkedMachine(seed, seed % 4 < 2 ? std::optional(Faults::Perfect) : std::nullopt);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + textOf(machine));
    const Graph& graph = machine.control.graph;
    const Rules rules = machine.vocabulary.rules();
    const bool isDeadlock = seed % 3 == 0;
    const Goal goal = isDeadlock ? deadlocksOf(graph, rules, machine.control.finishedStates())
                                 : Goal{machine.control.statesWith("p")};
    Budget budget;
    WrittenGraph written(graph, &rules, &goal, budget);
    tally.add(proofsOn(written, rules, budget),
              hasBoundedRunTo(machine, goal, isDeadlock, rules.faults.size() > 2 ? 2 : 3));
  }
  tally.expectUse(count);
}

// Wide tables take several words a row, and past 256 letters some share a bit.
TEST(ForwardAnalyses, AreSoundWithManyLetters) {
  for (uint32_t seed = 0; seed < seedCount(300) && !HasFailure(); ++seed) {
    const Machine machine = randomMarkedMachine(seed, Faults::Lossy);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + textOf(machine));
    const Graph& graph = machine.control.graph;
    const uint32_t spread = seed % 2 == 0 ? 65 : 256;
    const uint32_t letters = machine.vocabulary.alphabet.size();
    std::vector<Edge> edges = graph.edges();
    for (Edge& edge : edges)
      edge.label.message *= spread;
    const StateId unreached = graph.stateCount();
    for (const ChannelId channel : channelsOf(graph))
      for (MessageId message = 0; message <= (letters - 1) * spread; ++message)
        edges.push_back({unreached, unreached, {Action::Write, channel, message}});
    const Graph wide(unreached + 1, graph.initial(), std::move(edges));
    Budget budget;
    const LetterOrder order(wide, budget);
    for (auto [state, contents] : naive::explore(machine, 2).configurations) {
      for (std::vector<MessageId>& word : contents)
        for (MessageId& message : word)
          message *= spread;
      EXPECT_TRUE(order.admits(state, contents));
    }
  }
}

TEST(AffineSpace, MeetsTheOrthantIfAPointOfItDoes) {
  constexpr uint32_t Dimension = 4;
  Budget budget;
  uint32_t missed = 0;
  for (uint32_t seed = 0; seed < seedCount(3000) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    // Each point has weights·x = sum. With no negative weight, a negative sum misses the orthant.
    const int64_t sum = static_cast<int64_t>(dice.below(6)) - 2;
    std::array<int64_t, Dimension> weights{1, dice.below(4), dice.below(4), dice.below(4)};
    AffineSpace hull;
    bool hasPointInside = false;
    for (uint32_t count = 1 + dice.below(6); count > 0; --count) {
      AffineSpace point = AffineSpace::origin(Dimension);
      int64_t rest = sum;
      bool isInside = true;
      for (uint32_t variable = Dimension; variable-- > 0;) {
        const int64_t value = variable == 0 ? rest : static_cast<int64_t>(dice.below(5)) - 2;
        point.translate(variable, value, budget);
        rest -= weights[variable] * value;
        isInside = isInside && value >= 0;
      }
      hasPointInside = hasPointInside || isInside;
      hull.join(point, budget);
      EXPECT_FALSE(hull.join(point, budget));
    }
    const bool meets = hull.meetsOrthant(budget);
    EXPECT_TRUE(meets || !hasPointInside);
    EXPECT_FALSE(meets && sum < 0);
    missed += meets ? 0 : 1;
  }
  EXPECT_GT(missed, seedCount(3000) / 4);
}

TEST(ForwardAnalyses, AreSoundOnTuples) {
  ProofTally tally;
  const uint32_t count = seedCount(1000);
  for (uint32_t seed = 0; seed < count && !HasFailure(); ++seed) {
    const Network network = randomPeers(seed);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + textOf(network));
    Budget budget;
    const Machine machine = product(network, {DefaultMaxStates, budget}).machine;
    const Automaton& control = machine.control;
    if (control.graph.stateCount() > 150)
      continue;
    const Rules rules = machine.vocabulary.rules();
    const bool isDeadlock = seed % 3 == 0;
    const Formula condition = propertyOf(seed % 3 == 1 ? "never p && q" : "never q").formulas[0];
    const Goal goal = isDeadlock ? deadlocksOf(control.graph, rules, control.finishedStates())
                                 : Goal{naive::statesWhere(machine, condition)};
    TupleGraph tuples(network, rules, isDeadlock ? std::nullopt : std::optional(condition), true,
                      budget);
    tally.add(proofsOn(tuples, rules, budget), hasBoundedRunTo(machine, goal, isDeadlock, 1));
  }
  tally.expectUse(count);
}

/// Whether the run is one of its machine, and ends at the goal.
bool showsGoal(const Finding& finding, const Property& property) {
  const Machine& machine = finding.part->machine;
  Witness run = finding.run;
  if (property.question == Question::DeadlockFree)
    return endStuck(machine.control.graph, machine.vocabulary.rules(), run) &&
           naive::endsStuck(machine, std::nullopt, run);
  const Graph& graph = machine.control.graph;
  const StateId end =
      run.prefix.edges.empty() ? graph.initial() : graph.edge(run.prefix.edges.back()).to;
  return naive::isRun(machine, std::nullopt, run) &&
         (property.formulas.empty() ? machine.control.statesWith(FailureMark)
                                    : naive::statesWhere(machine, property.formulas[0]))[end];
}

TEST(NetworkProofs, AgreeWithTheProduct) {
  std::map<std::string, uint32_t> notes;
  const uint32_t count = seedCount(1200);
  for (uint32_t seed = 0; seed < count && !HasFailure(); ++seed) {
    Network network = randomPeers(seed);
    Dice dice(~seed);
    std::vector<std::string> texts{"assertions", "never p && q", "never !(q -> p)"};
    const bool hasProbes = dice.oneIn(3);
    texts.emplace_back(hasProbes ? "never bad" : "deadlock_free");
    if (hasProbes)
      addRandomProbes(network, dice);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + textOf(network));
    Budget budget;
    Engines engines;
    const Flattening flat = flatten(network, {DefaultMaxStates, budget});
    Inquiry inquiry{network.vocabulary, network.vocabulary.rules(), 0.001, engines, budget};
    for (const std::string& text : texts) {
      SCOPED_TRACE(text);
      const Property property = propertyOf(text);
      const Finding finding = proveOnNetwork(inquiry, network, property, {WorkOfAnalysis, true});
      if (finding.kind == Finding::Kind::Open)
        continue;
      const bool isFound = finding.kind == Finding::Kind::Found;
      ++notes[finding.note];
      EXPECT_TRUE(!isFound || showsGoal(finding, property));
      EXPECT_NE(decide(flat.machine, property, {.effort = 0.001}, budget).verdict,
                isFound ? Verdict::Holds : Verdict::Fails)
          << finding.note;
    }
  }
  EXPECT_GT(notes[""], count / 2);
  EXPECT_GT(notes[std::string(ByLinearInvariant)], count / 200);
  EXPECT_GE(notes.size(), 4U);
}

} // namespace
} // namespace icm::test

// Regular languages against plain simulation, and regular invariants against a plain search.
#include "machines.h"
#include "naive_logic.h"

#include "methods/regular/invariant.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace icm::test {
namespace {

constexpr Letter Letters = 2;
constexpr size_t LongestWord = 7;
constexpr uint64_t SmallWork = 100'000;

bool accepts(const Nfa& nfa, const std::vector<Letter>& word) {
  std::set<std::pair<uint32_t, size_t>> reached;
  for (const uint32_t state : nfa.initial)
    reached.emplace(state, 0);
  for (size_t count = 0; std::exchange(count, reached.size()) != reached.size();)
    for (const auto& [state, length] : std::set(reached))
      for (const Arc& arc : nfa.arcs)
        if (arc.from == state && arc.letter == Arc::Epsilon)
          reached.emplace(arc.to, length);
        else if (arc.from == state && length < word.size() && arc.letter == word[length])
          reached.emplace(arc.to, length + 1);
  return std::ranges::any_of(
      nfa.finals, [&](uint32_t state) { return reached.contains({state, word.size()}); });
}

Nfa randomNfa(Dice& dice) {
  Nfa nfa{1 + dice.below(4), {}, {0}};
  nfa.finals = {dice.below(nfa.stateCount)};
  for (uint32_t count = dice.below(9); count > 0; --count)
    nfa.arcs.push_back({dice.below(nfa.stateCount),
                        dice.oneIn(5) ? Arc::Epsilon : dice.below(Letters),
                        dice.below(nfa.stateCount)});
  return nfa;
}

TEST(Dfa, HasTheWordsOfItsNfa) {
  Budget budget;
  for (uint32_t seed = 0; seed < seedCount(1500) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const Nfa first = randomNfa(dice);
    const Nfa second = randomNfa(dice);
    const Dfa a(first, budget);
    const Dfa b(second, budget);
    const Dfa either = unite(a, b, budget);
    const Dfa both = intersect(a, b, budget);
    // Equal languages have equal automata.
    EXPECT_EQ(unite(b, a, budget), either);
    EXPECT_EQ(unite(both, a, budget), a);
    for (int trial = 0; trial < 20; ++trial) {
      std::vector<Letter> word(dice.below(LongestWord));
      std::ranges::generate(word, [&] { return dice.below(Letters); });
      EXPECT_EQ(accepts(a.asNfa(), word), accepts(first, word));
      EXPECT_EQ(accepts(either.asNfa(), word), accepts(first, word) || accepts(second, word));
      EXPECT_EQ(accepts(both.asNfa(), word), accepts(first, word) && accepts(second, word));
    }
  }
}

/// Whether a run at capacity 3 has a goal that it would also have with no capacity.
bool naiveReaches(const Machine& machine, const Goal& goal, bool isDeadlock) {
  const naive::StateSpace space =
      naive::explore(machine, machine.vocabulary.channels.size() > 2 ? 2 : 3);
  for (size_t node = 0; node < space.configurations.size(); ++node)
    if (goal.states[space.configurations[node].state] && (!isDeadlock || space.isStuck[node]))
      return true;
  return false;
}

void expectSoundAndStrong(Direction direction) {
  uint32_t unreached = 0;
  uint32_t proved = 0;
  for (uint32_t seed = 0; seed < seedCount(3000) && !testing::Test::HasFailure(); ++seed) {
    const Machine machine =
        randomMarkedMachine(seed, seed % 4 < 2 ? std::optional(Faults::Perfect) : std::nullopt);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + textOf(machine));
    const Graph& graph = machine.control.graph;
    const Rules rules = machine.vocabulary.rules();
    const bool isDeadlock = seed % 3 == 0;
    const Goal goal = isDeadlock ? deadlocksOf(graph, rules, machine.control.finishedStates())
                                 : Goal{machine.control.statesWith("p")};
    Budget budget;
    InvariantSearch search(graph, rules, goal, direction, budget);
    bool isProved = false;
    // In short turns, so that it is stopped at many different points.
    for (uint64_t turn = 1, spent = 0; spent < SmallWork; spent += turn, turn += 1 + (turn / 4))
      if (budget.within(turn, [&] { isProved = search.run(); }))
        break;
    const bool reaches = naiveReaches(machine, goal, isDeadlock);
    EXPECT_FALSE(isProved && reaches);
    unreached += reaches ? 0 : 1;
    proved += isProved ? 1 : 0;
  }
  EXPECT_GT(proved, unreached * 4 / 5);
  EXPECT_GT(unreached, seedCount(3000) / 10);
}

TEST(RegularInvariant, Forwards) {
  expectSoundAndStrong(Direction::Forwards);
}
TEST(RegularInvariant, Backwards) {
  expectSoundAndStrong(Direction::Backwards);
}

} // namespace
} // namespace icm::test

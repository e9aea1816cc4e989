// The naive account of liveness gives the answers that the rules give on small, known cases.
#include "naive_liveness.h"

#include <gtest/gtest.h>

namespace icm::naive_liveness {
namespace {

constexpr Label WriteA{Action::Write, 0, 0};
constexpr Label WriteB{Action::Write, 0, 1};
constexpr Label ReadA{Action::Read, 0, 0};
constexpr Label ReadB{Action::Read, 0, 1};

/// A sign for each qualifier: none, `in every run`, `fairly` and, but for `ltl`, `almost surely`.
std::string signs(const Network& network, Kind kind, const Formula& first = {Operator::P},
                  std::optional<uint32_t> capacity = 2) {
  using enum Qualifier;
  const Space space = explore(network, capacity);
  std::string text;
  for (const Qualifier qualifier : {None, EveryRun, Fairly, AlmostSurely}) {
    if (kind == Kind::Ltl && qualifier == AlmostSurely)
      continue;
    const std::optional<bool> answer = decide(space, {kind, qualifier, first, {Operator::Q}});
    text += answer ? "-+"[*answer ? 1 : 0] : '?';
  }
  return text;
}

TEST(NaiveLiveness, AlternatingBit) {
  Automaton sender{2, {}, {0}, {1}};
  Automaton receiver{3};
  for (const uint32_t bit : {0, 1}) {
    sender.edges.push_back({bit, bit, {Action::Write, 0, bit}});
    sender.edges.push_back({bit, 1 - bit, {Action::Read, 1, bit}});
    sender.edges.push_back({bit, bit, {Action::Read, 1, 1 - bit}});
    receiver.edges.push_back({0, 1 + bit, {Action::Read, 0, bit}});
    receiver.edges.push_back({1 + bit, 0, {Action::Write, 1, bit}});
  }
  const Network network{{Fault::Lossy, Fault::Lossy}, 2, {sender, receiver}};
  EXPECT_EQ(signs(network, Kind::Leadsto), "--++");
  EXPECT_EQ(signs(network, Kind::Recurs), "+-++");
  EXPECT_EQ(signs(network, Kind::Terminates), "----");
  EXPECT_EQ(signs(network, Kind::Leadsto, {Operator::P}, std::nullopt), "--??");
}

TEST(NaiveLiveness, ARunEndsWhereOnlyALossWouldHelp) {
  const Automaton only{3, {{0, 1, WriteA}, {1, 2, {Action::Empty}}}, {0}, {2}};
  EXPECT_EQ(signs({{Fault::Lossy}, 2, {only}}, Kind::Leadsto), "+--+");
  EXPECT_EQ(signs({{Fault::Perfect}, 2, {only}}, Kind::Leadsto), "+---");
  // It stays on its last letter.
  EXPECT_EQ(signs({{Fault::Perfect}, 2, {only}}, Kind::Recurs, {Operator::Step, {}, WriteA}),
            "-+++");
}

TEST(NaiveLiveness, AProcessMustMoveOnlyIfItAlwaysCan) {
  const Automaton waiter{2, {{0, 1, {Action::Empty}}}, {0}, {1}};
  const Automaton idler{1, {{0, 0}}};
  const Automaton filler{2, {{0, 1, WriteA}, {1, 0, ReadA}}};
  EXPECT_EQ(signs({{Fault::Perfect}, 2, {waiter, idler}}, Kind::Leadsto), "--++");
  EXPECT_EQ(signs({{Fault::Perfect}, 2, {waiter, filler}}, Kind::Leadsto), "---+");
}

TEST(NaiveLiveness, SomeCopiesOfEachMessageArrive) {
  const Automaton writer{2, {{0, 1, WriteA}, {1, 0, WriteB}}};
  const Automaton reader{2, {{0, 0, ReadA}, {0, 1, ReadB}, {1, 0}}, {0}, {1}};
  EXPECT_EQ(signs({{Fault::Lossy}, 2, {writer, reader}}, Kind::Leadsto), "--++");
  // With no reader, a fair run fills the channel and ends.
  EXPECT_EQ(signs({{Fault::Lossy}, 2, {writer}}, Kind::Terminates), "--+-");
}

TEST(NaiveLiveness, AHeadThatCanBeReadIsRead) {
  const Automaton reader{3, {{0, 1, WriteA}, {1, 1}, {1, 2, ReadA}}};
  EXPECT_EQ(signs({{Fault::Perfect}, 2, {reader}}, Kind::Terminates), "--++");
  // An inserted message is not the head, and need never come.
  const Automaton hoper{2, {{0, 0}, {0, 1, ReadA}}};
  EXPECT_EQ(signs({{Fault::Insertion}, 2, {hoper}}, Kind::Terminates), "---+");
  // To read one does not count, so the `a` leaves and the other process goes on.
  const Automaton drainer{2, {{0, 1, WriteA}, {1, 1, ReadA}}, {1}};
  const Automaton waiter{2, {{0, 1, {Action::Empty}}, {1, 0}}, {}, {1}};
  EXPECT_EQ(signs({{Fault::Insertion}, 2, {drainer, waiter}}, Kind::Leadsto), "--++");
}

TEST(NaiveLiveness, AFairBranchIsTaken) {
  Automaton chooser{3, {{0, 1}, {1, 0}, {0, 2}}};
  EXPECT_EQ(signs({{Fault::Perfect}, 2, {chooser}}, Kind::Terminates), "---+");
  chooser.edges[2].fair = 1;
  EXPECT_EQ(signs({{Fault::Perfect}, 2, {chooser}}, Kind::Terminates), "--++");
  chooser.edges[1].fair = 1; // Either edge now takes the branch.
  EXPECT_EQ(signs({{Fault::Perfect}, 2, {chooser}}, Kind::Terminates), "---+");
}

TEST(NaiveLiveness, ALossIsNoPosition) {
  const Network network{{Fault::Lossy}, 2, {{3, {{0, 1, WriteA}, {1, 2}}, {1}, {2}}}};
  const Formula written{Operator::Step, {}, {Action::Write, 0, AnyMessage}};
  const auto next = [](const Formula& formula) { return Formula{Operator::Next, {formula}}; };
  EXPECT_EQ(signs(network, Kind::Ltl, written), "+--");
  EXPECT_EQ(signs(network, Kind::Ltl, next(written)), "+++");
  EXPECT_EQ(signs(network, Kind::Ltl, next(next(written))), "+--");
  EXPECT_EQ(signs(network, Kind::Ltl, next(next({Operator::Q}))), "+++");
}

TEST(NaiveLiveness, WeakUntilMayWaitForEver) {
  const Network network{{Fault::Perfect}, 2, {{2, {{0, 0}, {0, 1, {}, 1}}, {0}, {1}}}};
  const std::vector<Formula> operands{{Operator::P}, {Operator::Q}};
  EXPECT_EQ(signs(network, Kind::Ltl, {Operator::Until, operands}), "--+");
  EXPECT_EQ(signs(network, Kind::Ltl, {Operator::WeakUntil, operands}), "+++");
  EXPECT_EQ(signs(network, Kind::Ltl, {Operator::Not, {{Operator::WeakUntil, operands}}}), "---");
}

} // namespace
} // namespace icm::naive_liveness

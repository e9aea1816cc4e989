// The standard counters, and what is built on them, against arithmetic.
//
// For a counter itself, a driver does any sequence of operations, and every run
// of it, with every insertion error, is followed beside the value that the counter should have.
#include "commands.h"
#include "machines.h"
#include "naive.h"

#include "decide/decide.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

namespace icm::test {
namespace {

// The writes to `log` say what has just been done. Nothing reads them.
constexpr std::string_view Driver = R"(
  import std.modular;
  import std.occurrence_yardstick;
  import std.yardstick;
  enum Done { inc, dec, reset, zero, nonzero }
  chan log : Done;
  process main {
    loop {
      choose { n.inc(); log!inc; } or { n.dec(); log!dec; } or { n.reset(); log!reset; }
      or { if n.is_zero() { log!zero; } else { log!nonzero; } }
    }
  }
)";

int valueAfter(const std::string& done, int value, int modulus) {
  if (done == "zero" || done == "nonzero") {
    EXPECT_EQ(done == "zero", value == 0) << "at value " << value;
    return value;
  }
  return done == "reset" ? 0 : (value + modulus + (done == "inc" ? 1 : -1)) % modulus;
}

void expectCounts(const std::string& counter, int modulus) {
  const Machine machine = compileSource(fmt::format("{} use n = {};", Driver, counter));
  ASSERT_EQ(machine.vocabulary.channels[0].name, "log");
  ASSERT_FALSE(machine.control.canFail());
  std::set<std::pair<int, std::string>> completed;
  std::set<std::pair<naive::Configuration, int>> seen;
  std::vector<std::pair<naive::Configuration, int>> pending{{naive::initial(machine), 0}};
  while (!pending.empty() && !testing::Test::HasFailure()) {
    const auto [from, value] = pending.back();
    pending.pop_back();
    if (!seen.emplace(from, value).second)
      continue;
    for (const Edge& edge : machine.control.graph.edgesFrom(from.state)) {
      if (!edge.label.usesChannel(0)) {
        for (const naive::Configuration& to : naive::outcomes(from, edge))
          pending.emplace_back(to, value);
        continue;
      }
      const std::string& done = machine.vocabulary.alphabet[edge.label.message];
      completed.emplace(value, done);
      pending.push_back({{edge.to, from.channels}, valueAfter(done, value, modulus)});
    }
  }
  EXPECT_EQ(completed.size(), 4U * modulus) << "some operation never ends at some value";
}

TEST(Counters, Yardstick1) {
  expectCounts("Yardstick<1>", 2);
}

TEST(Counters, Yardstick2) {
  expectCounts("Yardstick<2>", 4);
}

TEST(Counters, Yardstick3) {
  expectCounts("Yardstick<3>", 16);
}

TEST(Counters, OccurrenceYardsticks) {
  expectCounts("OccurrenceYardstick<1>", 2);
  expectCounts("OccurrenceYardstick<2>", 4);
  expectCounts("OccurrenceYardstick<3>", 16);
}

TEST(Counters, Modular) {
  for (const int modulus : {1, 2, 3, 7, 100})
    expectCounts(fmt::format("Modular<{}>", modulus), modulus);
}

Verdict verdictOf(const Machine& machine, const Property& property) {
  Budget budget;
  return decide(machine, property, {}, budget).verdict;
}

// For any two values: the result is right, the operands are kept, and the call can end.
constexpr std::string_view Arithmetic = R"(
  import std.arithmetic;
  import std.modular;
  import std.yardstick;
  proc set(n: Counter, value: 0..4) { for i in 1..value { n.inc(); } }
  proc expect(n: Counter, value: 0..4) {
    for i in 1..value { assert !n.is_zero(); n.dec(); }
    assert n.is_zero();
  }
  process main {
    set(to, X); set(from, Y); scratch.inc();
    if OP == 0 { add(to, from, scratch); expect(to, (X + Y) % 4); }
    if OP == 1 { copy(to, from, scratch); expect(to, Y % 4); }
    if OP == 2 { assert equal(to, from, scratch) == (X == Y); expect(to, X); }
    if OP == 3 { add(to, to, scratch); expect(to, 2 * X % 4); }
    expect(from, Y); expect(scratch, 0);
    mark done;
  }
  use to = Yardstick<2>;
  use from = Modular<5>;
  use scratch = Modular<7>;
  check assertions;
  check reachable main.done;
  check terminates;
)";

TEST(Counters, Arithmetic) {
  for (int operation = 0; operation < 4; ++operation)
    for (int values = 0; values < 4 * 5; ++values) {
      const std::string constants = fmt::format("const OP = {}; const X = {}; const Y = {};",
                                                operation, values % 4, values / 4);
      const Machine machine = compileSource(std::string(Arithmetic) + constants);
      for (const Property& property : machine.checks)
        EXPECT_EQ(verdictOf(machine, property), Verdict::Holds) << constants << property.text;
    }
}

struct Instruction {
  std::string operation;
  uint32_t counter;
  uint32_t target;
};

/// Runs the machine itself, until it halts or comes back to a configuration.
bool halts(const std::vector<Instruction>& program, uint32_t modulus) {
  std::array<uint32_t, 2> values{};
  std::set<std::pair<size_t, std::array<uint32_t, 2>>> seen;
  for (size_t line = 0; line < program.size() && program[line].operation != "halt";) {
    if (!seen.emplace(line, values).second)
      return false;
    const auto& [operation, counter, target] = program[line++];
    uint32_t& value = values.at(counter);
    if (operation == "inc" || operation == "dec")
      value = (value + (operation == "inc" ? 1 : modulus - 1)) % modulus;
    else if (operation == "goto" || value == 0)
      line = target;
  }
  return true;
}

/// A loop with exits in it, so that the values decide whether it ends.
std::vector<Instruction> randomProgram(Dice& dice) {
  const std::vector<std::string> operations{"inc", "inc", "inc", "dec", "dec", "jz", "jz", "jz"};
  const uint32_t length = 3 + dice.below(8);
  std::vector<Instruction> program;
  while (program.size() + 1 < length)
    program.push_back({dice.oneIn(40) ? "halt" : operations[dice.below(operations.size())],
                       dice.below(2), dice.oneIn(2) ? length : dice.below(length)});
  program.push_back({"goto", 0, dice.below(length / 2)});
  program[0].operation = "inc";
  return program;
}

std::string listingOf(const std::vector<Instruction>& program, int level) {
  std::string text = fmt::format("level {}\n", level);
  for (size_t line = 0; line < program.size(); ++line) {
    const auto& [operation, counter, target] = program[line];
    text += fmt::format("{}: {}", line, operation);
    if (operation != "goto" && operation != "halt")
      text += counter == 0 ? " a" : " b";
    text += operation == "goto" || operation == "jz" ? fmt::format(" {}\n", target) : "\n";
  }
  return text + fmt::format("{}:\n", program.size());
}

void expectRunsAlike(int level, uint32_t modulus, uint32_t count) {
  uint32_t halting = 0;
  count = seedCount(count);
  for (uint32_t seed = 0; seed < count; ++seed) {
    Dice dice(seed);
    const std::vector<Instruction> program = randomProgram(dice);
    const Verdict expected = halts(program, modulus) ? Verdict::Holds : Verdict::Fails;
    const Machine machine = compileSource(listingOf(program, level));
    const Property reachesEnd{Question::Reachable, {{Connective::Mark, "main.halted"}}};
    ASSERT_EQ(verdictOf(machine, plainProperty(Question::Terminates)), expected)
        << listingOf(program, level);
    ASSERT_EQ(verdictOf(machine, reachesEnd), expected) << listingOf(program, level);
    halting += expected == Verdict::Holds ? 1 : 0;
  }
  EXPECT_GT(halting, count / 5);
  EXPECT_LT(halting, count - (count / 5));
}

// At level 9 there is nothing to compare with, but nearly all must still be decided.
TEST(CounterMachines, OnIdealCounters) {
  uint32_t decided = 0;
  const uint32_t count = seedCount(300);
  for (uint32_t seed = 0; seed < count; ++seed) {
    Dice dice(seed);
    const std::vector<Instruction> program = randomProgram(dice);
    const ScratchFile file(listingOf(program, 3));
    const int status = runTool({"check", file.path, "--counters=ideal", "--no-vacuity"}).status;
    ASSERT_EQ(status, halts(program, 16) ? 0 : 1) << file.text();
    decided += runTool({"check", file.path, "-Dlevel=9", "--counters=ideal", "--effort=0.001",
                        "--no-vacuity"})
                           .status < 2
                   ? 1
                   : 0;
  }
  EXPECT_GT(decided, count * 9 / 10);
}

TEST(CounterMachines, Level2) {
  expectRunsAlike(2, 4, 600);
}

TEST(CounterMachines, Level3) {
  expectRunsAlike(3, 16, 300);
}

} // namespace
} // namespace icm::test

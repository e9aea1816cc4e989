// Generated code against the interpreter, on processes full of arithmetic, arrays and patterns.
// Both must come to the very same configurations, in the same order.
#include "commands.h"
#include "engines.h"
#include "machines.h"

#include "frontend/input.h"
#include "methods/explicit/process_subject.h"
#include "methods/explicit/search/explicit_search.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <sstream>

namespace icm::test {
namespace {

class ArithmeticProgram {
public:
  explicit ArithmeticProgram(uint32_t seed) : dice_(seed) {}

  std::string text() {
    std::string text = "enum M { one(-2..4), two([2]0..2, bool), none }\n";
    text += fmt::format("{}chan c[2] : M;\n", pick({"perfect ", "lossy ", ""}));
    for (const char* name : {"p", "q"})
      text +=
          fmt::format("process {} {{ var x: -3..9 = 1; var y: 0..200 = 7; var b: bool; var m: M;"
                      " var a: [1..3]0..2; var g: [2][2]0..2; var big: 0..4611686018427387904 = 3;"
                      " loop {{ choose when {} {{ {} {} }} or i in 0..1 {{ {} {} }} }} }}\n",
                      name, condition(1), channelStep(), block(2), block(1), channelStep());
    return text +
           fmt::format("check never {};\n", pick({"false", "p.b && q.x == 9", "q.a[2] == 1"}));
  }

private:
  std::string pick(std::initializer_list<std::string> choices) {
    return choices.begin()[dice_.below(choices.size())];
  }

  std::string number(int depth) {
    if (depth == 0)
      return pick({"x", "y", "a[2]", "g[1][0]", std::to_string(dice_.below(12))});
    const std::string left = number(depth - 1);
    switch (dice_.below(8)) {
    case 0: return fmt::format("a[1 + {} % 3]", left);
    case 1: return fmt::format("[5, -1, 2][(x + {}) % 3]", left);
    case 2: return fmt::format("(-{})", left);
    case 3:
      return fmt::format("({} {} {})", left, pick({"/", "%"}),
                         pick({"3", "4", "7", "(y + 1)", "(2 * x - 1)", "-5"}));
    case 4: return dice_.oneIn(4) ? fmt::format("(big * x + {})", left) : left;
    default: return fmt::format("({} {} {})", left, pick({"+", "-", "*"}), number(depth - 1));
    }
  }

  /// Nearly always below `count`.
  std::string below(int count) {
    return fmt::format("(y + {}) % {}", number(2), count + (dice_.oneIn(25) ? 1 : 0));
  }

  std::string condition(int depth) {
    if (depth > 0 && dice_.oneIn(2))
      return fmt::format("({} {} !({}))", condition(depth - 1), pick({"&&", "||"}),
                         condition(depth - 1));
    return pick({"b", "g[0] == g[1]", "m != none",
                 fmt::format("x + {} {} {}", number(1), pick({"<", "<=", "==", "!=", ">", ">="}),
                             number(1))});
  }

  std::string message() {
    return pick({"m", fmt::format("one({} - 2)", below(7)),
                 fmt::format("two(g[{}], {})", below(2), condition(0)),
                 fmt::format("two([{}, a[1]], b)", below(3))});
  }

  std::string channelStep() {
    const std::string channel = fmt::format("c[{}]", pick({"0", "1", below(2)}));
    return pick({channel + "!(" + message() + ");", channel + "!(" + message() + ");",
                 channel + pick({"?m;", "?one(x);", "?two(g[1], b);", "?two([a[1], (a[2])], _);",
                                 "?(m);", "?one((x));"}),
                 "test (" + message() + ") notin " + channel + ";"});
  }

  std::string statement(int depth) {
    switch (dice_.below(depth > 0 ? 12 : 8)) {
    case 0: return fmt::format("x = {} - 3;", below(13));
    case 1: return fmt::format("y = {};", below(201));
    case 2: return fmt::format("a[1 + {}] = {};", below(3), below(3));
    case 3:
      return pick({"g[0] = g[1];", "g = [g[1], [a[3], g[0][1]]];", "a = [a[2], a[3], a[1]];"});
    case 4: return fmt::format("b = {};", condition(1));
    case 5: return fmt::format("m = {};", message());
    case 6: return fmt::format("big = (big * 1000003 + {}) % 4611686018427387;", number(1));
    case 7: return pick({"mark k;", "mark l;", "assert y != 13;"});
    case 8:
      return fmt::format("if {} {{ {} }} else {{ {} }}", condition(1), block(depth - 1),
                         block(depth - 1));
    case 9:
      return fmt::format("for j{0} in 1..3 {{ a[j{0}] = (a[j{0}] + y) % 3; {1} }}", depth,
                         block(depth - 1));
    case 10:
      return fmt::format(
          "match m {{ one(x) => {{ {} }} two(g[0], true) => {{ y = 3; }} _ => {{ }} }}",
          block(depth - 1));
    default: return channelStep();
    }
  }

  std::string block(int depth) {
    std::string text;
    for (uint32_t count = 1 + dice_.below(3); count > 0; --count)
      text += statement(depth) + " ";
    return text;
  }

  Dice dice_;
};

struct FirstConfigurations {
  std::vector<PackedConfiguration> configurations;
  std::vector<std::pair<StateId, StateId>> steps;

  bool operator==(const FirstConfigurations&) const = default;
};

FirstConfigurations firstConfigurationsOf(const System& system, bool reduces,
                                          const EngineOptions& options) {
  Budget budget;
  Engines engines(options);
  const Property& property = system.checks[0];
  ProcessSubject subject(system, property, {property.marks()}, SizeGuard(budget));
  Rules rules{{}, std::vector<uint32_t>(system.channels.size(), 2), true};
  for (const TypedChannel& channel : system.channels)
    rules.faults.push_back(channel.faults);
  ExplicitSearch search(subject, {.kind = Aim::Kind::Stuttering, .reduces = reduces}, rules,
                        engines, budget);
  StateGraph& graph = *search.graphOf(150);
  FirstConfigurations first;
  for (StateId node = 0; node < graph.size(); ++node)
    first.configurations.push_back(graph.configurationOf(node));
  const Automaton automaton = graph.automaton();
  for (const Edge& edge : automaton.graph.edges())
    first.steps.emplace_back(edge.from, edge.to);
  EXPECT_STREQ(engines.name(), options.kind == EngineKind::Jit ? "jit" : "interpreter");
  return first;
}

TEST(GeneratedCode, ComputesWhatTheInterpreterDoes) {
  uint64_t compared = 0;
  for (uint32_t seed = 0; seed < seedCount(200) && !HasFailure(); ++seed) {
    const ScratchFile file(ArithmeticProgram(seed).text());
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, file.text()));
    std::ostringstream messages;
    Session session({messages, messages}, {});
    const InputOptions options{file.path};
    const int status = session.run([&] {
      Input input(options, session);
      const std::shared_ptr<const System> system = input.system();
      const FirstConfigurations expected =
          firstConfigurationsOf(*system, seed % 2 == 0, Interpreted);
      EXPECT_TRUE(firstConfigurationsOf(*system, seed % 2 == 0, Compiled) == expected);
      compared += expected.configurations.size();
      return 0;
    });
    EXPECT_EQ(status, 0) << messages.str();
  }
  EXPECT_GT(compared, 100 * seedCount(200));
}

} // namespace
} // namespace icm::test

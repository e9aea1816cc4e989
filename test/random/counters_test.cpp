// The standard counters against arithmetic. A driver does any sequence of operations, and every run
// of it, with every insertion error, is followed beside the value that the counter should have.
#include "machines.h"
#include "naive.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

namespace icm::test {
namespace {

// The writes to `log` say what has just been done. Nothing reads them.
constexpr std::string_view Driver = R"(
  import std.modular;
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

TEST(Counters, Modular) {
  for (const int modulus : {1, 2, 3, 7, 100})
    expectCounts(fmt::format("Modular<{}>", modulus), modulus);
}

} // namespace
} // namespace icm::test

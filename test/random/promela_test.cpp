// SPIN, on the Promela of seeded networks, against icm at the same capacity, and on that of seeded
// programs against the reference interpreter. icm must read the Promela back with the same verdict.
#include "commands.h"
#include "handler_programs.h"
#include "interpreter.h"
#include "peers.h"

#include "decide/decide.h"
#include "emit/promela.h"
#include "support/subprocess.h"

#include <gtest/gtest.h>

namespace icm::test {
namespace {

void expectVerdictOf(const std::string& model, Verdict verdict) {
  Budget budget;
  EXPECT_EQ(runFilter({ICM_TEST_TOOLS "/spin-verdict"}, model, budget),
            std::string(spell(verdict)) + "\n");
  const ScratchFile file(model);
  EXPECT_EQ(
      runTool({"check", file.path, "--property=assertions", "--property=deadlock_free"}).status,
      verdict == Verdict::Holds ? 0 : 1);
}

void expectAgreement(const std::string& text, bool hasProbes = false) {
  std::set<Verdict> seen;
  for (uint32_t seed = 0; seed < seedCount(16) && !testing::Test::HasFailure(); ++seed) {
    Network network = randomPeers(seed + (1000 * text.size()));
    Dice dice(~seed);
    if (hasProbes)
      addRandomProbes(network, dice);
    network.checks = {propertyOf(text)};
    const uint32_t capacity = 1 + dice.below(3);
    Budget budget;
    const SizeGuard guard(DefaultMaxStates, budget);
    const std::string model = toPromela(network, capacity, guard);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + textOf(network) + model);
    const Verdict verdict =
        decide(flatten(network, guard).machine, network.checks[0], {.capacity = capacity}, budget)
            .verdict;
    expectVerdictOf(model, verdict);
    seen.insert(verdict);
  }
  EXPECT_EQ(seen, (std::set{Verdict::Holds, Verdict::Fails}));
}

TEST(Promela, Deadlock) {
  expectAgreement("deadlock_free");
}
TEST(Promela, Marks) {
  expectAgreement("never p && q");
}
TEST(Promela, Assertions) {
  expectAgreement("assertions");
}
TEST(Promela, Probes) {
  expectAgreement("never bad", true);
}

TEST(Promela, Handlers) {
  std::set<Verdict> seen;
  for (uint32_t seed = 0; seed < seedCount(15) && !HasFailure(); ++seed) {
    const CheckedProgram program = randomHandlerProgram(7'000'000 + seed);
    const std::string property =
        std::array<std::string, 3>{program.properties[0], "deadlock_free", "assertions"}.at(seed %
                                                                                            3);
    const ScratchFile file(program.with({&property, 1}));
    const Verdict verdict = reference::verdictsOf(file.text(), {std::nullopt, 5000}).at(0);
    const Outcome model = runTool({"compile", file.path, "--emit=promela", "--property", property});
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + file.text() + model.out + model.err);
    ASSERT_EQ(model.status, 0);
    if (verdict == Verdict::Unknown)
      continue;
    expectVerdictOf(model.out, verdict);
    seen.insert(verdict);
  }
  EXPECT_TRUE(seen.contains(Verdict::Holds) && seen.contains(Verdict::Fails));
}

} // namespace
} // namespace icm::test

// The text of processes against the source that it was printed from, and the passes on processes
// against the verdicts of that source.
#include "commands.h"
#include "programs.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

namespace icm::test {
namespace {

/// Just the verdicts: the text of processes spells each property with marks.
std::vector<std::string> bareVerdictsOf(const std::string& text) {
  return verdictWords(text, {"--no-vacuity", "--threads=1", "--capacity=1"});
}

TEST(Processes, ReadBackAsTheyWerePrinted) {
  for (uint32_t seed = 0; seed < seedCount(150) && !HasFailure(); ++seed) {
    const ScratchFile source(randomCheckedProgram(seed).withAll());
    const Outcome printed = runTool({"compile", source.path, "--emit=processes"});
    SCOPED_TRACE(fmt::format("seed {}\n{}\n{}", seed, source.text(), printed.out));
    ASSERT_EQ(printed.status, 0) << printed.err;
    const ScratchFile text(printed.out);
    const Outcome again = runOptimiser({text.path});
    EXPECT_EQ(again.out, printed.out) << again.err;
    for (const char* form : {"--emit=network", "--emit=flat"})
      EXPECT_EQ(runTool({"compile", text.path, form}).out,
                runTool({"compile", source.path, form}).out);
  }
}

TEST(Processes, KeepTheirVerdictsThroughThePasses) {
  for (uint32_t seed = 0; seed < seedCount(100) && !HasFailure(); ++seed) {
    const ScratchFile source(randomCheckedProgram(seed).withAll());
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, source.text()));
    const std::vector<std::string> expected = bareVerdictsOf(source.text());
    EXPECT_EQ(bareVerdictsOf(runTool({"compile", source.path, "--emit=processes"}).out), expected);
    for (Arguments passes : {Arguments{"--dead-variables"}, Arguments{"--merge-silent"},
                             Arguments{"--merge-silent", "--dead-variables", "--merge-silent"}}) {
      passes.push_back(source.path);
      const Outcome optimised = runOptimiser(passes);
      ASSERT_EQ(optimised.status, 0) << optimised.err;
      EXPECT_EQ(bareVerdictsOf(optimised.out), expected) << optimised.out;
    }
  }
}

} // namespace
} // namespace icm::test

// The qualifiers on random programs, with calls, echoes and fair branches: each way to a verdict
// gives the same, and that is the reference interpreter's where `ctl` can ask the same.
#include "commands.h"
#include "interpreter.h"
#include "programs.h"
#include "questions.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

namespace icm::test {
namespace {

constexpr const char* NotUnfolded = "--max-states=1";

/// Half its branches are fair.
std::string withFairBranches(std::string code, Dice& dice) {
  for (const std::string_view word : {"choose ", " or "})
    for (size_t at = 0; (at = code.find(word, at)) != std::string::npos;)
      code.insert(at += word.size(), dice.oneIn(2) ? "fair " : "");
  return code;
}

/// The two conditions of its first property, `never P && Q`.
std::pair<std::string, std::string> conditionsOf(const CheckedProgram& program) {
  const std::string both = program.properties[0].substr(std::string_view("never ").size());
  const size_t middle = both.find(" && ");
  return {both.substr(0, middle), both.substr(middle + 4)};
}

CheckedProgram livenessProgram(uint32_t seed) {
  Dice dice(seed);
  const CheckedProgram plain = randomCheckedProgram(seed);
  const auto [first, second] = conditionsOf(plain);
  CheckedProgram program{withFairBranches(plain.code, dice)};
  for (const char* qualifier : {"in every run", "fairly", "almost surely"})
    program.properties.push_back(fmt::format("{} leadsto {} {}", first, second, qualifier));
  program.properties.insert(program.properties.end(),
                            {"terminates fairly", "terminates almost surely",
                             "recurs " + second + " fairly", plain.properties[3] + " fairly",
                             "assertions"});
  return program;
}

std::vector<std::string> livenessVerdictsOf(const std::string& text, Arguments options = {}) {
  options.insert(options.begin(), {"--no-vacuity", "--capacity=1"});
  return verdictWords(text, options);
}

void forEachLivenessProgram(uint32_t first, uint32_t count,
                            const std::function<void(const CheckedProgram&)>& visit) {
  for (uint32_t seed = first; seed < first + seedCount(count) && !testing::Test::HasFailure();
       ++seed) {
    const CheckedProgram program = livenessProgram(seed);
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, program.withAll()));
    visit(program);
  }
}

TEST(LivenessOfPrograms, AgreesWithTheInterpreter) {
  std::map<Verdict, uint32_t> counts;
  for (uint32_t seed = 0; seed < seedCount(400) && !HasFailure(); ++seed) {
    const CheckedProgram program = randomCheckedProgram(seed);
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, program.withAll()));
    const auto [first, second] = conditionsOf(program);
    std::vector<std::string> ours{"recurs " + second + " almost surely"};
    std::vector<std::string> theirs{"ctl AG EF " + second};
    if (occurrences(program.code, "lossy") == 0) { // For `ctl`, a loss is part of a step.
      ours.push_back(fmt::format("{} leadsto {} in every run", first, second));
      theirs.push_back(fmt::format("ctl AG ({} -> AF {})", first, second));
    }
    const std::vector<Verdict> expected = reference::verdictsOf(program.with(theirs), {1, 600});
    const std::vector<std::string> given = livenessVerdictsOf(program.with(ours));
    for (size_t index = 0; index < ours.size(); ++index) {
      ++counts[expected[index]];
      EXPECT_TRUE(expected[index] == Verdict::Unknown || given.at(index) == spell(expected[index]))
          << ours[index];
    }
  }
  EXPECT_GT(std::min(counts[Verdict::Holds], counts[Verdict::Fails]), 50U);
}

TEST(LivenessOfPrograms, EachFormHasTheSameVerdicts) {
  forEachLivenessProgram(1'000'000, 200, [](const CheckedProgram& program) {
    const std::vector<std::string> direct = livenessVerdictsOf(program.withAll());
    EXPECT_EQ(livenessVerdictsOf(program.withAll(), {NotUnfolded}), direct);
    const ScratchFile file(program.withAll());
    EXPECT_EQ(
        livenessVerdictsOf(runOptimiser({"--merge-silent", "--dead-variables", file.path}).out),
        direct);
    for (size_t index = 0; index + 1 < direct.size(); ++index) {
      const ScratchFile alone(program.with({&program.properties[index], 1}));
      for (const char* form : {"--emit=network", "--emit=flat"}) {
        const Outcome compiled = runTool({"compile", alone.path, form});
        EXPECT_TRUE(occurrences(compiled.err, "may get another verdict") > 0 ||
                    livenessVerdictsOf(compiled.out).at(0) == direct[index])
            << program.properties[index] << ' ' << form;
      }
    }
  });
}

TEST(LivenessOfPrograms, WitnessesReplayAndProofsAreAccepted) {
  size_t accepted = 0;
  forEachLivenessProgram(2'000'000, 200, [&](const CheckedProgram& program) {
    const ScratchFile file(program.withAll());
    const std::string effort = fmt::format("--effort={}", SmallEffort);
    for (const std::string& limit : {std::string("--capacity=1"), effort}) {
      const ScratchFile proof;
      const Outcome checked =
          runTool({"check", file.path, "--json", "--certificate", proof.path, limit});
      const Outcome verified = runVerifier({file.path, proof.path});
      EXPECT_EQ(verified.status, 0) << verified.out << verified.err << checked.err;
      accepted += occurrences(verified.out, "accepted");
      const Outcome folded =
          runTool({"check", file.path, "--json", "--capacity=1", "--no-vacuity", NotUnfolded});
      for (const Outcome* saved : {&checked, &folded})
        for (const char* states : {NotUnfolded, "--max-states=2000000"}) {
          const Outcome replayed =
              runTool({"simulate", file.path, "--replay", ScratchFile(saved->out).path, states});
          EXPECT_TRUE(replayed.status == 0 || occurrences(replayed.err, "there is no witness") == 1)
              << limit << states << saved->out << replayed.out << replayed.err;
        }
    }
  });
  EXPECT_GT(accepted, 1000U);
}

} // namespace
} // namespace icm::test

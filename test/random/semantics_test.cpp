// The commands against the reference interpreter, and against each other, on random programs.
#include "commands.h"
#include "interpreter.h"
#include "programs.h"
#include "questions.h"

#include <sstream>

#include <fmt/core.h>
#include <gtest/gtest.h>

namespace icm::test {
namespace {

constexpr size_t MostReferenceConfigurations = 600;

std::vector<std::string> verdictsOn(const std::string& text, uint32_t capacity,
                                    Arguments options = {}) {
  options.insert(options.begin(), {fmt::format("--capacity={}", capacity), "--no-vacuity",
                                   "--threads=1", "--engine=interpreter"});
  return verdictWords(text, options);
}

uint32_t capacityFor(uint32_t seed) {
  return 1 + (seed / 4 % 2);
}

/// Calls `visit` with each of the first `count` programs, until one fails.
void forEachProgram(uint32_t first, uint32_t count,
                    const std::function<void(const CheckedProgram&, uint32_t capacity)>& visit) {
  for (uint32_t seed = first; seed < first + seedCount(count) && !testing::Test::HasFailure();
       ++seed) {
    const CheckedProgram program = randomCheckedProgram(seed);
    SCOPED_TRACE(
        fmt::format("seed {}, capacity {}\n{}", seed, capacityFor(seed), program.withAll()));
    visit(program, capacityFor(seed));
  }
}

TEST(Semantics, CheckAgreesWithTheInterpreter) {
  std::map<Verdict, uint32_t> counts;
  forEachProgram(0, 1200, [&](const CheckedProgram& program, uint32_t capacity) {
    const std::vector<Verdict> expected =
        reference::verdictsOf(program.withAll(), {capacity, MostReferenceConfigurations});
    for (const Arguments& options : {Arguments(), Arguments{"--no-reduction"}}) {
      const std::vector<std::string> given = verdictsOn(program.withAll(), capacity, options);
      ASSERT_EQ(given.size(), expected.size());
      for (size_t i = 0; i < given.size(); ++i)
        EXPECT_TRUE(expected[i] == Verdict::Unknown || given[i] == spell(expected[i]))
            << program.properties[i] << ": " << given[i];
    }
    for (const Verdict verdict : expected)
      ++counts[verdict];
  });
  const uint32_t compared = counts[Verdict::Holds] + counts[Verdict::Fails];
  RecordProperty("compared", fmt::format("{} holds, {} fails, {} too large", counts[Verdict::Holds],
                                         counts[Verdict::Fails], counts[Verdict::Unknown]));
  EXPECT_GT(compared, 3 * counts[Verdict::Unknown]);
  EXPECT_GT(std::min(counts[Verdict::Holds], counts[Verdict::Fails]), compared / 4);
}

/// With so few states allowed, nothing is unfolded.
constexpr const char* Folded = "--max-states=1";

/// What `icm check` prints, less the engine, the time and the memory.
std::string outputOn(const ScratchFile& file, uint32_t capacity, Arguments options) {
  options.insert(options.begin(), {"check", file.path, fmt::format("--capacity={}", capacity),
                                   "--no-vacuity", Folded});
  const Outcome outcome = runTool(options);
  EXPECT_TRUE(outcome.status <= 1 || outcome.status == 3) << outcome.err << outcome.out;
  std::string text;
  std::istringstream lines(outcome.out);
  for (std::string line; std::getline(lines, line);)
    text += (line.starts_with("  (")
                 ? ' ' + line.substr(line.find(':'), line.find(" step") - line.find(':'))
                 : line) +
            '\n';
  return text;
}

TEST(Semantics, ProcessesThatAreNotUnfoldedAgreeWithTheInterpreter) {
  uint32_t compared = 0;
  uint32_t undecided = 0;
  forEachProgram(4'000'000, 600, [&](const CheckedProgram& program, uint32_t capacity) {
    const std::vector<Verdict> expected =
        reference::verdictsOf(program.withAll(), {capacity, MostReferenceConfigurations});
    const ScratchFile file(program.withAll());
    for (const Arguments& options :
         {Arguments{"--engine=interpreter"}, Arguments{"--engine=interpreter", "--no-reduction"}}) {
      const std::vector<std::string> given = verdictLines({0, outputOn(file, capacity, options)});
      ASSERT_EQ(given.size(), expected.size());
      for (size_t i = 0; i < given.size(); ++i) {
        const bool isOpen = given[i].starts_with("ctl") && given[i].ends_with("unknown");
        ++(isOpen ? undecided : compared);
        EXPECT_TRUE(isOpen || expected[i] == Verdict::Unknown ||
                    given[i].ends_with(spell(expected[i])))
            << given[i];
      }
    }
  });
  EXPECT_GT(compared, 10 * undecided);
}

TEST(Semantics, GeneratedCodeTakesTheInterpretersSteps) {
  forEachProgram(5'000'000, 150, [](const CheckedProgram& program, uint32_t capacity) {
    const ScratchFile file(program.withAll());
    EXPECT_EQ(outputOn(file, capacity, {"--engine=jit"}),
              outputOn(file, capacity, {"--engine=interpreter"}));
  });
}

TEST(Semantics, RunsOfProcessesReplayInTheNetworkAndBack) {
  forEachProgram(6'000'000, 300, [](const CheckedProgram& program, uint32_t capacity) {
    const ScratchFile file(program.withAll());
    const std::string bound = fmt::format("--capacity={}", capacity);
    for (const Arguments& command :
         {Arguments{"check", "--no-vacuity"}, Arguments{"simulate", "--fault-rate=0.3"}})
      for (const auto& [first, second] : {std::pair(Folded, Folded),
                                          {Folded, "--max-states=2000000"},
                                          {"--max-states=2000000", Folded}}) {
        const Outcome made = runTool({command[0], file.path, command[1], "--json", bound, first});
        const Outcome replayed =
            runTool({"simulate", file.path, "--replay", ScratchFile(made.out).path, second});
        EXPECT_TRUE(replayed.status == 0 || occurrences(replayed.err, "there is no witness") == 1)
            << command[0] << first << second << made.out << made.err << replayed.out
            << replayed.err;
      }
  });
}

TEST(Semantics, NoVerdictDependsOnTheOtherChecks) {
  forEachProgram(1'000'000, 400, [](const CheckedProgram& program, uint32_t capacity) {
    const std::vector<std::string> together = verdictsOn(program.withAll(), capacity);
    for (size_t i = 0; i < program.properties.size(); ++i) {
      const std::string& property = program.properties[i];
      EXPECT_EQ(verdictsOn(program.with({&property, 1}), capacity).at(0), together.at(i))
          << property;
    }
  });
}

TEST(Semantics, CompiledFormsKeepEachVerdictOrWarn) {
  uint32_t kept = 0;
  uint32_t warned = 0;
  forEachProgram(2'000'000, 400, [&](const CheckedProgram& program, uint32_t capacity) {
    const std::vector<std::string> direct = verdictsOn(program.withAll(), capacity);
    const ScratchFile file(program.withAll());
    for (const char* form : {"--emit=flat", "--emit=network", "--strict"}) {
      const Outcome compiled = runTool({"compile", file.path, form});
      const std::vector<std::string> verdicts = verdictsOn(compiled.out, capacity);
      for (size_t i = 0; i < direct.size(); ++i) {
        const std::string& property = program.properties[i];
        const bool isWarned = occurrences(compiled.err, "'" + property + "' may get") > 0;
        ++(isWarned ? warned : kept);
        EXPECT_TRUE(isWarned || verdicts.at(i) == direct[i]) << property << ' ' << form;
      }
    }
  });
  EXPECT_GT(kept, warned);
}

TEST(Semantics, WitnessesReplayAndProofsAreAccepted) {
  forEachProgram(3'000'000, 400, [](const CheckedProgram& program, uint32_t capacity) {
    const ScratchFile file(program.withAll());
    const ScratchFile proof;
    Arguments check{"check",
                    file.path,
                    "--json",
                    "--certificate",
                    proof.path,
                    "--threads=1",
                    fmt::format("--effort={}", SmallEffort)};
    if (capacity == 1)
      check.emplace_back("--capacity=1");
    const Outcome checked = runTool(check);
    const Outcome verified = runVerifier({file.path, proof.path});
    EXPECT_EQ(verified.status, 0) << verified.out << verified.err << checked.err;
    const Outcome replayed =
        runTool({"simulate", file.path, "--replay", ScratchFile(checked.out).path});
    EXPECT_TRUE(replayed.status == 0 || occurrences(replayed.err, "there is no witness") == 1)
        << replayed.out << replayed.err;
  });
}

} // namespace
} // namespace icm::test

// Each route to a verdict against the reference interpreter, on random programs with atomic blocks,
// shared variables, timeouts, records and capacities.
#include "commands.h"
#include "handler_programs.h"
#include "interpreter.h"
#include "questions.h"

#include <fmt/format.h>
#include <gtest/gtest.h>

namespace icm::test {
namespace {

constexpr size_t MostHandlerConfigurations = 1000;
/// One seed in a thousand has millions of configurations. Such a program is not compared.
constexpr const char* GuardAgainstHugeSpaces = "--timeout=20";
constexpr const char* WithoutUnfolding = "--max-states=1";

/// Compares the verdicts of `icm check` with the interpreter's, and counts what it has compared.
class Comparison {
public:
  /// `capacity` is for `--capacity`, and `isUnbounded` for `--unbounded`.
  void take(uint32_t seed, CheckedProgram program, std::optional<uint32_t> capacity = std::nullopt,
            bool isUnbounded = false) {
    program_ = std::move(program);
    file_.write(program_.withAll());
    context_ = fmt::format("seed {}\n{}", seed, program_.withAll());
    options_ = {"--no-vacuity", GuardAgainstHugeSpaces};
    if (capacity)
      options_.push_back(fmt::format("--capacity={}", *capacity));
    if (isUnbounded)
      options_.emplace_back("--unbounded");
    expected_ = reference::verdictsOf(program_.withAll(),
                                      {capacity, MostHandlerConfigurations, isUnbounded}, &rules_);
    if (std::ranges::count(expected_, Verdict::Unknown) == 0)
      wholeTexts_ += program_.withAll();
  }

  /// Says whether a property may be `unknown`.
  using Excuse = std::function<bool(const std::string& property)>;

  void expectAgreement(Arguments options, const Excuse& mayBeUnknown = {}) {
    compare(file_.path, std::move(options), mayBeUnknown, "");
  }

  void expectAgreementOfForm(const std::string& form, Arguments options = {},
                             const Excuse& mayBeUnknown = {}) {
    const Outcome compiled = runTool({"compile", file_.path, "--emit=" + form});
    ASSERT_EQ(compiled.status, 0) << context_ << compiled.err;
    SCOPED_TRACE(form);
    compare(ScratchFile(compiled.out).path, std::move(options), mayBeUnknown, compiled.err);
  }

  void expectBothVerdicts() const {
    const auto count = [&](Verdict verdict) { return verdicts_.at(static_cast<size_t>(verdict)); };
    const size_t compared = count(Verdict::Holds) + count(Verdict::Fails);
    testing::Test::RecordProperty(
        "compared", fmt::format("{} holds, {} fails, {} not compared", count(Verdict::Holds),
                                count(Verdict::Fails), count(Verdict::Unknown)));
    EXPECT_GT(compared, 2 * count(Verdict::Unknown));
    EXPECT_GT(std::min(count(Verdict::Holds), count(Verdict::Fails)), compared / 4);
  }

  void expectEachConstruct() {
    using enum reference::Rule;
    for (const reference::Rule rule :
         {Block, Holding, GivingWay, HoldingAgain, EchoOfBlock, Timeout})
      EXPECT_GE(rules_[rule], 5U) << static_cast<int>(rule);
    for (const char* construct :
         {"e.term = ", "d!Entry(", "?Entry(",  "a[hi] = ",   "; Role]",   "(if ",
          "min(",      "max(",     "exists k", "forall k",   " += ",      " -= ",
          "c?n",       "when n ",  "own(x)",   "c?x when ",  "timeout",   "may halt; loop",
          "len(c)",    "it must",  "always ",  "check safe", "capacity 2"})
      EXPECT_GE(occurrences(wholeTexts_, construct), 3U) << construct;
  }

private:
  void compare(const std::string& path, Arguments options, const Excuse& mayBeUnknown,
               const std::string& warnings) {
    options.insert(options.begin(), {"check", path});
    options.insert(options.end(), options_.begin(), options_.end());
    const Outcome outcome = runTool(options);
    // A network in which just one process moves is not searched on the fly.
    const bool needsProduct = occurrences(outcome.err, "has more than 1 state") > 0 ||
                              occurrences(outcome.out, "just its steps is too large") > 0;
    if (occurrences(outcome.out, "the time limit") > 0 || (needsProduct && path != file_.path))
      return;
    const std::vector<std::string> lines = verdictLines(outcome);
    SCOPED_TRACE(fmt::format("{}\n{}{}", fmt::join(options, " "), context_, outcome.err));
    ASSERT_EQ(lines.size(), expected_.size());
    for (size_t i = 0; i < lines.size(); ++i) {
      const std::string& property = program_.properties[i];
      const std::string name = property.substr(0, property.starts_with("safe:") ? 4 : SIZE_MAX);
      const std::string given = lines[i].substr(lines[i].rfind(' ') + 1);
      const bool isOpen = given == "unknown";
      EXPECT_TRUE(!isOpen || (mayBeUnknown && mayBeUnknown(property))) << property;
      const Verdict expected = isOpen || occurrences(warnings, "'" + name + "' may get") > 0
                                   ? Verdict::Unknown
                                   : expected_[i];
      ++verdicts_.at(static_cast<size_t>(expected));
      EXPECT_TRUE(expected == Verdict::Unknown || given == spell(expected))
          << property << ": " << given;
    }
  }

  CheckedProgram program_;
  ScratchFile file_;
  std::string context_;
  Arguments options_;
  std::vector<Verdict> expected_;
  std::array<size_t, 3> verdicts_{};
  reference::RuleCounts rules_;
  std::string wholeTexts_; ///< Of the programs whose every property the interpreter has decided.
};

void forEachSeed(uint32_t first, uint32_t count, const std::function<void(uint32_t)>& visit) {
  for (uint32_t seed = first; seed < first + seedCount(count) && !testing::Test::HasFailure();
       ++seed)
    visit(seed);
}

TEST(Handlers, CheckAgreesWithTheInterpreter) {
  Comparison comparison;
  forEachSeed(0, 400, [&](uint32_t seed) {
    comparison.take(seed, randomHandlerProgram(seed));
    comparison.expectAgreement({"--threads=1"});
    comparison.expectAgreement({seed / 4 % 2 == 0 ? "--no-reduction" : "--threads=2"});
  });
  comparison.expectBothVerdicts();
  comparison.expectEachConstruct();
}

TEST(Handlers, ProcessesThatAreNotUnfoldedAgreeWithTheInterpreter) {
  const auto needsUnfolding = [](const std::string& property) {
    return property.starts_with("ctl");
  };
  Comparison comparison;
  forEachSeed(1'000'000, 200, [&](uint32_t seed) {
    comparison.take(seed, randomHandlerProgram(seed));
    comparison.expectAgreement({WithoutUnfolding, "--engine=interpreter"}, needsUnfolding);
    comparison.expectAgreement(
        {WithoutUnfolding, "--no-reduction", seed % 5 == 0 ? "--engine=jit" : "--engine=auto"},
        needsUnfolding);
  });
  comparison.expectBothVerdicts();
}

TEST(Handlers, CompiledFormsAgreeWithTheInterpreterOrWarn) {
  Comparison comparison;
  forEachSeed(2'000'000, 100, [&](uint32_t seed) {
    comparison.take(seed, randomHandlerProgram(seed));
    for (const char* form : {"processes", "network", "flat"})
      comparison.expectAgreementOfForm(form);
  });
  comparison.expectBothVerdicts();
}

// A small product is just built, so only a limit sends these through the tables of the search.
TEST(Handlers, TheSearchOnTheFlyAgreesWithTheInterpreter) {
  Comparison comparison;
  forEachSeed(8'000'000, 200, [&](uint32_t seed) {
    comparison.take(seed, randomHandlerProgram(seed));
    comparison.expectAgreementOfForm(
        "network", {"--max-states=1"},
        [](const std::string& property) { return property.starts_with("ctl"); });
  });
  comparison.expectBothVerdicts();
}

TEST(Handlers, TheOptionOverridesCapacities) {
  Comparison comparison;
  forEachSeed(3'000'000, 80, [&](uint32_t seed) {
    comparison.take(seed, randomHandlerProgram(seed, true), 1 + (seed / 4 % 2));
    comparison.expectAgreement({});
  });
  comparison.expectBothVerdicts();
}

TEST(Handlers, UnboundedChannelsGiveNoWrongVerdict) {
  Comparison comparison;
  forEachSeed(4'000'000, 150, [&](uint32_t seed) {
    comparison.take(seed, randomHandlerProgram(seed, true), std::nullopt, seed % 3 == 0);
    comparison.expectAgreement({fmt::format("--effort={}", SmallEffort)},
                               [](const std::string&) { return true; });
  });
  comparison.expectBothVerdicts();
}

TEST(Handlers, WitnessesAndRandomRunsReplay) {
  size_t fitting = 0;
  forEachSeed(5'000'000, 60, [&](uint32_t seed) {
    const ScratchFile file(randomHandlerProgram(seed).withAll());
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, file.text()));
    for (const auto& [command, option] :
         {std::pair("check", "--no-vacuity"), {"simulate", "--fault-rate=0.3"}})
      for (const char* first : {WithoutUnfolding, "--max-states=2000000"}) {
        const ScratchFile run(runTool({command, file.path, option, "--json", first}).out);
        if (occurrences(run.text(), "\"witness\"") == 0)
          continue;
        for (const char* second : {WithoutUnfolding, "--max-states=2000000"}) {
          const Outcome replayed = runTool({"simulate", file.path, "--replay", run.path, second});
          EXPECT_EQ(replayed.status, 0)
              << command << first << second << run.text() << replayed.out << replayed.err;
          fitting += occurrences(replayed.out, ": fits");
        }
      }
  });
  EXPECT_GT(fitting, 16 * seedCount(60));
}

TEST(Handlers, ProofsAreAccepted) {
  size_t accepted = 0;
  forEachSeed(6'000'000, 60, [&](uint32_t seed) {
    const ScratchFile file(randomHandlerProgram(seed, seed % 3 == 0).withAll());
    const ScratchFile proof;
    const Outcome checked = runTool({"check", file.path, "--no-vacuity", "--certificate",
                                     proof.path, fmt::format("--effort={}", SmallEffort)});
    if (checked.status <= 3 && occurrences(proof.text(), "\nclaim ") == 0)
      return;
    const Outcome verified = runVerifier({file.path, proof.path});
    EXPECT_EQ(verified.status, 0) << "seed " << seed << '\n'
                                  << file.text() << verified.out << verified.err << checked.err;
    accepted += occurrences(verified.out, "accepted");
  });
  EXPECT_GT(accepted, 4 * seedCount(60));
}

} // namespace
} // namespace icm::test

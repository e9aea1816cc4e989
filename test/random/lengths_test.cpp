// Properties with `len` agree with the naive account of them, by each way that icm has to decide
// them, and their certificates are accepted for just the right verdict.
#include "commands.h"
#include "liveness_networks.h"
#include "machines.h"
#include "naive_lengths.h"

#include <absl/strings/str_replace.h>
#include <fmt/format.h>
#include <gtest/gtest.h>

namespace icm::naive_lengths {
namespace {

using naive_liveness::Form;

/// A random network, and questions about its lengths with their naive answers.
class Quiz {
public:
  Quiz(uint32_t seed, std::optional<naive_liveness::Fault> faults, std::optional<uint32_t> capacity)
      : seed_(seed), dice_(seed), sample_(naive_liveness::randomSample(seed, faults)),
        capacity_(capacity), world_(survey(sample_.network, capacity, 5)) {
    sample_.questions.clear();
  }

  void askOfStates() {
    using enum naive_liveness::Operator;
    using enum naive_liveness::Kind;
    ask({Never, {}, {And, {{P}, {Q}}}}, true);
    ask({Reachable, {}, {And, {{P}, {Not, {{Q}}}}}}, true);
    ask({Never, {}, {Not, {{Or, {{P}, {Q}}}}}}, true);
    ask({Reachable, {}, {And, {{P}, {Q}}}}, true);
  }

  void askOfRuns() {
    using enum naive_liveness::Operator;
    using enum naive_liveness::Kind;
    const auto qualifier = [&](uint32_t count) {
      return static_cast<naive_liveness::Qualifier>(dice_.below(count));
    };
    const naive_liveness::Formula wrote{Step, {}, {naive_liveness::Action::Write, 0, 0}};
    ask({Never, {}, {And, {wrote, {And, {{P}, {Q}}}}}}, true);
    ask({Leadsto, qualifier(4), {P}, {Q}}, true);
    ask({Recurs, qualifier(4), {Or, {{P}, {Q}}}}, true);
    ask({Ltl, qualifier(3), {Globally, {{Implies, {{P}, {Until, {{P}, {Q}}}}}}}}, true);
    ask({Ltl, qualifier(3), {Globally, {{Implies, {{P}, {Next, {{Or, {{Q}, wrote}}}}}}}}}, false);
  }

  void askOfBranches() {
    for (int count = 0; count < 3 && world_.space.isComplete; ++count) {
      const size_t formula =
          dice_.below(CtlFormulas.size() - (sample_.form == Form::Machine ? 0 : 2));
      const Condition first = condition(false);
      const Condition second = condition(false);
      add(std::string("ctl ") + CtlFormulas.at(formula), first, second,
          decideCtl(world_, formula, first, second));
    }
  }

  /// Gives the output. With `mustAnswer`, `unknown` is wrong too.
  test::Outcome check(test::Arguments options, bool mustAnswer) {
    file_.write(naive_liveness::fileText(sample_) + checks_);
    options.insert(options.begin(), {"check", file_.path, "--no-vacuity", "--effort", "0.002"});
    if (capacity_)
      options.insert(options.end(), {"--capacity", std::to_string(*capacity_)});
    test::Outcome outcome = test::runTool(options);
    SCOPED_TRACE(fmt::format("seed {}: {}\n{}{}{}", seed_, fmt::join(options, " "), file_.text(),
                             outcome.out, outcome.err));
    const std::vector<std::string> lines = test::verdictLines(outcome);
    EXPECT_GE(lines.size(), answers_.size());
    for (size_t index = 0; index < std::min(lines.size(), answers_.size()); ++index) {
      const std::string& line = lines[index];
      if (line.ends_with(": unknown")) {
        EXPECT_FALSE(mustAnswer) << line;
      } else if (const std::optional<bool> answer = answers_[index]) {
        EXPECT_EQ(line.ends_with(": holds"), *answer) << line;
        ++(*answer ? held : failed);
      }
    }
    return outcome;
  }

  [[nodiscard]] const std::string& path() const { return file_.path; }
  [[nodiscard]] Form form() const { return sample_.form; }
  [[nodiscard]] size_t processes() const { return sample_.network.automata.size(); }

  size_t held = 0;
  size_t failed = 0;

private:
  Condition comparison(bool mayAdd) {
    const size_t channel = dice_.below(sample_.network.channels.size());
    const size_t k = dice_.below(3);
    const std::string length = channel == 0 ? "len(c)" : "len(d)";
    if (mayAdd && sample_.form == Form::Source && sample_.network.channels.size() == 2)
      return {fmt::format("len(c) + 2 * len(d) {} {}", channel == 0 ? "==" : ">", k + 1),
              [=](const Sight& at) {
                const size_t sum = at.lengths[0] + (2 * at.lengths[1]);
                return channel == 0 ? sum == k + 1 : sum > k + 1;
              },
              {{0, 0}, {0, 1}, {0, 2}, {0, 3}, {1, 0}, {1, 1}}};
    switch (dice_.below(3)) {
    case 0:
      return {fmt::format("{} > {}", length, k),
              [=](const Sight& at) { return at.lengths[channel] > k; },
              {{channel, k}}};
    case 1:
      return {fmt::format("{} <= {}", length, k),
              [=](const Sight& at) { return at.lengths[channel] <= k; },
              {{channel, k}}};
    default:
      return {fmt::format("{} == {}", length, k),
              [=](const Sight& at) { return at.lengths[channel] == k; },
              {{channel, k}, {channel, k > 0 ? k - 1 : k}}};
    }
  }

  Condition condition(bool mayAdd) {
    Condition one = comparison(mayAdd);
    if (sample_.form == Form::Source || dice_.oneIn(2))
      return one;
    const bool isP = dice_.oneIn(2);
    const bool needsBoth = !dice_.oneIn(3);
    return {fmt::format("{} {} {}", isP ? "p" : "q", needsBoth ? "&&" : "||", one.text),
            [=](const Sight& at) {
              const bool mark = isP ? at.p : at.q;
              return needsBoth ? mark && one.holds(at) : mark || one.holds(at);
            },
            one.atoms};
  }

  /// The atoms of a sum are only known to be among those that are listed for it.
  void ask(const naive_liveness::Question& question, bool mayAdd) {
    const Condition first = condition(mayAdd);
    const Condition second = condition(mayAdd);
    add(propertyText(question, sample_.form), first, second,
        decide(world_, question, first, second));
  }

  void add(const std::string& text, const Condition& first, const Condition& second,
           std::optional<bool> answer) {
    const std::string line = fmt::format(
        "check {}{}\n",
        absl::StrReplaceAll(text, {{"p", "(" + first.text + ")"}, {"q", "(" + second.text + ")"}}),
        sample_.form == Form::Source ? ";" : "");
    if (checks_.find(line) != std::string::npos)
      return;
    checks_ += line;
    answers_.push_back(answer);
  }

  uint32_t seed_;
  test::Dice dice_;
  naive_liveness::Sample sample_;
  std::optional<uint32_t> capacity_;
  World world_;
  std::string checks_;
  std::vector<std::optional<bool>> answers_;
  test::ScratchFile file_;
};

/// Each fault model in turn, and then a mix.
std::optional<naive_liveness::Fault> faultsOfSeed(uint32_t seed) {
  return seed % 4 == 3 ? std::nullopt : std::optional(static_cast<naive_liveness::Fault>(seed % 4));
}

/// Runs `test` on so many quizzes, which must have both verdicts.
void forEachQuiz(uint32_t count, bool isBounded, const std::function<void(Quiz&, uint32_t)>& test) {
  size_t held = 0;
  size_t failed = 0;
  for (uint32_t seed = 0; seed < test::seedCount(count) && !testing::Test::HasFailure(); ++seed) {
    Quiz quiz(seed, faultsOfSeed(seed), isBounded ? std::optional(1 + (seed % 3)) : std::nullopt);
    test(quiz, seed);
    held += quiz.held;
    failed += quiz.failed;
  }
  EXPECT_GE(std::min(held, failed), count / 4);
}

TEST(Lengths, AreExactWithACapacity) {
  forEachQuiz(72, true, [](Quiz& quiz, uint32_t) {
    quiz.askOfStates();
    quiz.askOfRuns();
    quiz.askOfBranches();
    quiz.check({}, true);
  });
}

TEST(Lengths, AreExactWithoutTheProduct) {
  forEachQuiz(72, true, [](Quiz& quiz, uint32_t) {
    if (quiz.processes() == 1 && quiz.form() != Form::Source)
      return;
    quiz.askOfStates();
    quiz.askOfRuns();
    quiz.check({"--max-states", "1"}, true);
  });
}

TEST(Lengths, AreSoundWithoutACapacity) {
  forEachQuiz(32, false, [](Quiz& quiz, uint32_t) {
    quiz.askOfStates();
    quiz.askOfRuns();
    quiz.askOfBranches();
    quiz.check({}, false);
  });
}

TEST(Lengths, ReachabilityIsExactOverLossyChannels) {
  forEachQuiz(48, false, [](Quiz& quiz, uint32_t seed) {
    quiz.askOfStates();
    quiz.check({}, faultsOfSeed(seed) == naive_liveness::Fault::Lossy);
    if (quiz.processes() > 1)
      quiz.check({"--max-states", "1"}, false);
  });
}

TEST(Lengths, HaveCertificatesForTheRightVerdictOnly) {
  size_t claims = 0;
  for (const bool isBounded : {true, false})
    forEachQuiz(12, isBounded, [&](Quiz& quiz, uint32_t seed) {
      quiz.askOfStates();
      quiz.askOfRuns();
      const test::ScratchFile certificate;
      quiz.check({"--certificate", certificate.path}, false);
      const std::string text = certificate.text();
      const size_t count = test::occurrences(text, "\nclaim ");
      claims += count;
      const test::Outcome honest = test::runVerifier({quiz.path(), certificate.path});
      EXPECT_TRUE(count == 0 || honest.status == 0) << seed << "\n" << honest.out << honest.err;
      certificate.write(absl::StrReplaceAll(
          text, {{"\nclaim holds", "\nclaim fails"}, {"\nclaim fails", "\nclaim holds"}}));
      const test::Outcome forged = test::runVerifier({quiz.path(), certificate.path});
      EXPECT_EQ(test::occurrences(forged.out, "rejected"), count) << seed << "\n" << forged.out;
    });
  EXPECT_GE(claims, 100U);
}

} // namespace
} // namespace icm::naive_lengths

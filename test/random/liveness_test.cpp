// `in every run`, `fairly` and `almost surely` agree with the naive account of them, and have
// evidence, through the commands that users run.
#include "commands.h"
#include "liveness_networks.h"
#include "machines.h"

#include <absl/strings/str_replace.h>
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <map>

namespace icm::naive_liveness {
namespace {

/// For each question, whether it holds, if that is known.
using Answers = std::vector<std::optional<bool>>;

Answers naiveAnswers(const Space& space, const Sample& sample) {
  Answers answers;
  for (const Question& question : sample.questions)
    answers.push_back(decide(space, question));
  return answers;
}

bool isAllLossy(const Network& network) {
  return std::ranges::all_of(network.channels, [](Fault fault) { return fault == Fault::Lossy; });
}

/// One use of `icm check`, which names itself in any failure while it lives.
class Check {
public:
  Check(uint32_t seed, const Sample& sample, test::Arguments options)
      : sample_(sample), file_(fileText(sample)),
        trace_(__FILE__, __LINE__,
               fmt::format("seed {}, with {}\n{}", seed, fmt::join(options, " "), file_.text())) {
    options.insert(options.begin(), {"check", file_.path, "--no-vacuity"});
    outcome_ = test::runTool(options);
  }

  [[nodiscard]] const std::string& path() const { return file_.path; }
  [[nodiscard]] const test::Outcome& outcome() const { return outcome_; }

  [[nodiscard]] Answers answers() const {
    Answers answers;
    for (const std::string& line : test::verdictLines(outcome_)) {
      if (line.starts_with("assertions"))
        continue;
      answers.emplace_back();
      if (line.ends_with(": holds") || line.ends_with(": fails"))
        answers.back() = line.ends_with(": holds");
    }
    EXPECT_EQ(answers.size(), sample_.questions.size()) << outcome_.out << outcome_.err;
    answers.resize(sample_.questions.size());
    return answers;
  }

  /// With `mustAnswer`, `unknown` is wrong too.
  void expect(const Answers& expected, bool mustAnswer) const {
    const Answers given = answers();
    for (size_t index = 0; index < given.size(); ++index) {
      const std::optional<bool> answer = given[index];
      const std::string property = propertyText(sample_.questions[index], sample_.form);
      if (!answer)
        EXPECT_FALSE(mustAnswer) << property << " is unknown\n" << outcome_.out;
      else
        EXPECT_EQ(*answer, expected[index].value_or(*answer)) << property << "\n" << outcome_.out;
    }
  }

private:
  const Sample& sample_;
  test::ScratchFile file_;
  testing::ScopedTrace trace_;
  test::Outcome outcome_;
};

/// Counts the verdicts, to show that the samples tell the qualifiers apart.
class Tally {
public:
  void add(const Sample& sample, const Answers& answers) {
    for (size_t index = 0; index < answers.size(); ++index) {
      const std::optional<bool> answer = answers[index];
      if (!answer)
        continue;
      const Question& question = sample.questions[index];
      Counts& counts = counts_[{question.kind, question.qualifier}];
      ++(*answer ? counts.holds : counts.fails);
      if (question.qualifier >= Qualifier::Fairly && answers[index - 1] == !*answer)
        ++counts.unlikePrevious;
    }
  }

  /// Each kind of property held and failed this often, with each qualifier.
  void expectBothVerdicts(size_t least) const {
    EXPECT_FALSE(counts_.empty());
    for (const auto& [key, counts] : counts_)
      EXPECT_GE(std::min(counts.holds, counts.fails), least) << name(key);
  }

  /// `fairly` differed this often from `in every run`, and `almost surely` from `fairly`.
  void expectDifferences(size_t least) const {
    for (const auto& [key, counts] : counts_)
      EXPECT_TRUE(key.second < Qualifier::Fairly || counts.unlikePrevious >= least)
          << name(key) << " differed " << counts.unlikePrevious << " times";
  }

private:
  using Key = std::pair<Kind, Qualifier>;
  struct Counts {
    size_t holds = 0;
    size_t fails = 0;
    size_t unlikePrevious = 0;
  };

  static std::string name(const Key& key) {
    return propertyText({key.first, key.second}, Form::Network);
  }

  std::map<Key, Counts> counts_;
};

/// Each test has seeds of its own, however many it takes.
uint32_t seedOf(uint32_t round, uint32_t series) {
  return (round * 16) + series;
}

void compareAtCapacities(uint32_t series, uint32_t rounds, std::optional<Fault> faults,
                         const test::Arguments& options) {
  Tally tally;
  for (uint32_t round = 0; round < test::seedCount(rounds); ++round) {
    const uint32_t seed = seedOf(round, series);
    const Sample sample = randomSample(seed, faults);
    uint32_t capacity = 1 + (round % 3);
    Space space = explore(sample.network, capacity);
    while (!space.isComplete && capacity > 1)
      space = explore(sample.network, --capacity);
    const Answers expected = naiveAnswers(space, sample);
    test::Arguments all = options;
    all.push_back(fmt::format("--capacity={}", capacity));
    Check(seed, sample, all).expect(expected, true);
    if (testing::Test::HasFailure())
      return;
    tally.add(sample, expected);
  }
  tally.expectBothVerdicts(rounds / 25);
  tally.expectDifferences(rounds / 100);
}

TEST(RandomLiveness, LossyAtACapacity) {
  compareAtCapacities(0, 700, Fault::Lossy, {"--threads=1"});
}
TEST(RandomLiveness, InsertionAtACapacity) {
  compareAtCapacities(1, 400, Fault::Insertion, {"--threads=1"});
}
TEST(RandomLiveness, PerfectAtACapacity) {
  compareAtCapacities(2, 400, Fault::Perfect, {"--threads=1"});
}
TEST(RandomLiveness, MixedAtACapacity) {
  compareAtCapacities(3, 700, std::nullopt, {"--threads=1"});
}
TEST(RandomLiveness, WithNoReduction) {
  compareAtCapacities(4, 200, std::nullopt, {"--threads=1", "--no-reduction"});
}
TEST(RandomLiveness, WithTwoThreads) {
  compareAtCapacities(5, 200, std::nullopt, {"--threads=2"});
}

/// Exact if the space is finite. Otherwise, what the runs with short channels show.
Answers unboundedAnswers(const Sample& sample) {
  const Space whole = explore(sample.network, std::nullopt);
  return naiveAnswers(whole.isComplete ? whole : explore(sample.network, std::nullopt, 3), sample);
}

TEST(RandomLiveness, UnboundedLossyChannelsAreDecided) {
  constexpr uint32_t Rounds = 400;
  Tally tally;
  for (uint32_t round = 0; round < test::seedCount(Rounds) && !HasFailure(); ++round) {
    const uint32_t seed = seedOf(round, 6);
    Sample sample = randomSample(seed, Fault::Lossy);
    std::erase_if(sample.questions, [](const Question& question) {
      return question.qualifier != Qualifier::AlmostSurely && question.kind != Kind::AgEf;
    });
    const Check check(seed, sample, {"--threads=1"});
    const Answers given = check.answers();
    check.expect(unboundedAnswers(sample), true);
    tally.add(sample, given);
  }
  tally.expectBothVerdicts(Rounds / 25);
}

/// What holds in every run holds in the fair ones and in almost all. For `recurs fairly`, that is
/// because some run is fair.
void expectImplications(const Sample& sample, const Answers& answers) {
  bool holdsInEveryRun = false;
  for (size_t index = 0; index < answers.size(); ++index) {
    const Question& question = sample.questions[index];
    if (question.qualifier <= Qualifier::EveryRun) {
      holdsInEveryRun = question.qualifier == Qualifier::EveryRun && answers[index].value_or(false);
      continue;
    }
    EXPECT_TRUE(!holdsInEveryRun || answers[index].value_or(true))
        << propertyText(question, sample.form) << " fails, but holds in every run";
  }
}

void compareUnbounded(uint32_t series, uint32_t rounds, std::optional<Fault> faults) {
  Tally tally;
  for (uint32_t round = 0; round < test::seedCount(rounds); ++round) {
    const uint32_t seed = seedOf(round, series);
    const Sample sample = randomSample(seed, faults);
    const Check check(seed, sample, {"--threads=1", "--effort=0.01"});
    const Answers given = check.answers();
    check.expect(unboundedAnswers(sample), false);
    expectImplications(sample, given);
    if (testing::Test::HasFailure())
      return;
    tally.add(sample, given);
  }
  tally.expectBothVerdicts(rounds / 100); // To answer `unknown` throughout does not pass.
}

TEST(RandomLiveness, LossyWithNoCapacity) {
  compareUnbounded(7, 100, Fault::Lossy);
}
TEST(RandomLiveness, MixedWithNoCapacity) {
  compareUnbounded(8, 150, std::nullopt);
}

/// Whether docs/certificates.md promises a claim for a verdict.
bool needsClaim(const Sample& sample, const Question& question, bool hasWitness, bool hasCapacity) {
  if (question.kind == Kind::AgEf || (usesNext(question.first) && sample.form != Form::Machine))
    return false;
  return hasWitness || (question.qualifier == Qualifier::AlmostSurely &&
                        (hasCapacity || isAllLossy(sample.network)));
}

/// Returns how many witnesses there were.
size_t expectEvidence(uint32_t seed, const Sample& sample, const std::string& limit) {
  const test::ScratchFile certificate;
  const Check check(seed, sample,
                    {"--threads=1", limit, "--json", "--certificate", certificate.path});
  const auto json = nlohmann::json::parse(check.outcome().out, nullptr, false);
  if (!json.contains("results") || json["results"].size() < sample.questions.size()) {
    ADD_FAILURE() << check.outcome().out << check.outcome().err;
    return 0;
  }
  const test::Outcome verified = test::runVerifier({check.path(), certificate.path});
  EXPECT_TRUE(verified.status == 0 || test::occurrences(certificate.text(), "\nclaim ") == 0)
      << verified.out << verified.err << certificate.text();
  size_t witnesses = 0;
  auto question = sample.questions.begin();
  for (const nlohmann::json& result : json["results"]) {
    const std::string property = result["property"];
    const std::string verdict = result["verdict"];
    if (property == "assertions")
      continue;
    const bool hasWitness = result.contains("witness");
    witnesses += hasWitness ? 1 : 0;
    if (!needsClaim(sample, *question++, hasWitness, limit.starts_with("--capacity")) ||
        verdict == "unknown")
      continue;
    EXPECT_GT(test::occurrences(verified.out, fmt::format("accepted: {} {}", property, verdict)),
              0U)
        << property << " " << verdict << ", with no claim\n"
        << check.outcome().err << verified.out;
  }
  const test::ScratchFile saved(check.outcome().out);
  const test::Outcome replayed = test::runTool({"simulate", check.path(), "--replay", saved.path});
  EXPECT_TRUE(replayed.status == 0 || witnesses == 0) << replayed.out << replayed.err;
  return witnesses;
}

TEST(RandomLiveness, EvidenceAtACapacity) {
  constexpr uint32_t Rounds = 250;
  size_t witnesses = 0;
  for (uint32_t round = 0; round < test::seedCount(Rounds) && !HasFailure(); ++round) {
    const uint32_t seed = seedOf(round, 9);
    witnesses +=
        expectEvidence(seed, randomSample(seed), fmt::format("--capacity={}", 1 + (round % 3)));
  }
  EXPECT_GT(witnesses, 4 * Rounds);
}

TEST(RandomLiveness, EvidenceWithNoCapacity) {
  constexpr uint32_t Rounds = 100;
  size_t witnesses = 0;
  for (uint32_t round = 0; round < test::seedCount(Rounds) && !HasFailure(); ++round) {
    const uint32_t seed = seedOf(round, 10);
    const auto faults = round % 2 == 0 ? std::optional(Fault::Lossy) : std::nullopt;
    witnesses += expectEvidence(seed, randomSample(seed, faults), "--effort=0.01");
  }
  EXPECT_GT(witnesses, 4 * Rounds);
}

/// The naive account cannot take so many operators. But `true U p` is no part of a premise to icm.
TEST(RandomLiveness, PremisesMeanWhatTheirAutomatonDoes) {
  std::map<std::string, size_t> counts;
  for (uint32_t round = 0; round < test::seedCount(120) && !HasFailure(); ++round) {
    const uint32_t seed = seedOf(round, 12);
    Sample sample = randomSample(seed, round % 2 == 0 ? std::optional(Fault::Lossy) : std::nullopt);
    std::vector<std::string> conditions;
    for (const Question& question : std::exchange(sample.questions, {}))
      if (question.qualifier == Qualifier::Fairly)
        for (const Formula* one : {&question.second, &question.first})
          if (countTemporal(*one) == 0)
            conditions.push_back(propertyText({Kind::Never, Qualifier::None, *one}, sample.form)
                                     .substr(std::string_view("never ").size()));
    const test::ScratchFile file(fileText(sample));
    const std::string limit = round % 3 == 0 ? "--capacity=2" : "--effort=0.01";
    test::Dice dice(seed);
    const auto any = [&] { return conditions[dice.below(conditions.size())]; };
    std::string premises;
    for (uint32_t count = 3 + dice.below(2); count > 0; --count)
      premises += fmt::format("(G (@ {}) -> G (@ {})) && ", any(), any());
    const std::string shape =
        fmt::format("ltl {}G (@ {}) -> G ({} -> F {})", premises, any(), any(), any());
    for (const char* qualifier : {"", " in every run", " fairly"}) {
      std::vector<std::string> verdicts;
      for (const char* finally : {"F", "true U"}) {
        const std::string property = absl::StrReplaceAll(shape, {{"@", finally}}) + qualifier;
        const test::Outcome outcome =
            test::runTool({"check", file.path, "--no-vacuity", limit, "--property", property});
        const std::string line = test::verdictLines(outcome).at(0);
        verdicts.push_back(line.substr(line.rfind(' ') + 1));
      }
      ++counts[verdicts[0]];
      EXPECT_TRUE(verdicts[0] == verdicts[1] ||
                  (round % 3 != 0 && std::ranges::count(verdicts, "unknown") > 0))
          << "seed " << seed << ' ' << limit << ' ' << shape << qualifier << '\n'
          << file.text();
    }
  }
  EXPECT_GT(std::min(counts["holds"], counts["fails"]), 30U);
}

/// The lines after each `claim` of a certificate.
std::set<std::string> argumentsIn(const std::string& certificate) {
  std::set<std::string> arguments;
  for (size_t at = certificate.find("\nclaim "); at != std::string::npos;) {
    const size_t start = certificate.find('\n', at + 1) + 1;
    at = certificate.find("\nclaim ", start - 1);
    arguments.insert(
        certificate.substr(start, std::min(at, certificate.rfind("\nend\n")) + 1 - start));
  }
  return arguments;
}

/// The opposite of each answer with a qualifier, with each argument.
std::string falseClaims(const Sample& sample, const Answers& answers,
                        const std::set<std::string>& arguments) {
  std::string claims;
  for (size_t index = 0; index < answers.size(); ++index) {
    const Question& question = sample.questions[index];
    const std::optional<bool> holds = answers[index];
    if (!holds || question.qualifier == Qualifier::None ||
        (question.qualifier == Qualifier::EveryRun && question.kind == Kind::Terminates))
      continue;
    const bool knowsHope = question.qualifier == Qualifier::AlmostSurely;
    for (const std::string& argument : arguments) // A misplaced line would spoil all claims.
      claims += fmt::format("claim {} {}\n{}", *holds ? "fails" : "holds",
                            propertyText(question, sample.form),
                            knowsHope ? argument : argument.substr(0, argument.find("hopeless")));
  }
  return claims;
}

/// A run that is not fair, or one after which there is hope, is such an argument.
TEST(RandomLiveness, NoArgumentProvesAFalseClaim) {
  size_t rejected = 0;
  for (uint32_t round = 0; round < test::seedCount(150) && !HasFailure(); ++round) {
    const uint32_t seed = seedOf(round, 11);
    const Sample sample =
        randomSample(seed, round % 2 == 0 ? std::optional(Fault::Lossy) : std::nullopt);
    const bool isBounded = round % 3 == 0;
    const test::ScratchFile certificate;
    const Check check(seed, sample,
                      {"--threads=1", isBounded ? "--capacity=2" : "--effort=0.01", "--certificate",
                       certificate.path});
    std::set<std::string> arguments = argumentsIn(certificate.text());
    arguments.insert(
        {"explore 2000\n", "hope 0\nconfigurations\n", "run\nhopeless\nconfigurations\n"});
    const std::string claims =
        (isBounded ? "capacity 2\n" : "") + falseClaims(sample, check.answers(), arguments);
    certificate.write("icm-certificate 3\n" + claims + "end\n");
    const test::Outcome verified = test::runVerifier({check.path(), certificate.path});
    EXPECT_EQ(test::occurrences(verified.out, "accepted: "), 0U) << verified.out << claims;
    rejected += test::occurrences(verified.out, "rejected: ");
  }
  EXPECT_GT(rejected, 5000U);
}

} // namespace
} // namespace icm::naive_liveness

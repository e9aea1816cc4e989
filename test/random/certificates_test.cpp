// icm-verify accepts what icm writes, through the commands that users run.
#include "commands.h"
#include "peers.h"
#include "questions.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

namespace icm::test {
namespace {

/// Whether docs/methods.md says that a decider always answers, or the question is one of safety.
bool isPromised(const std::string& property, std::optional<Faults> faults, bool hasCapacity) {
  if (hasCapacity || property.starts_with("reachable") || property.starts_with("deadlock"))
    return true;
  if (faults == Faults::Insertion)
    return property.starts_with("terminates") || property.find("leadsto") != std::string::npos;
  return faults == Faults::Lossy && property == "terminates";
}

class Certificates : public testing::Test {
protected:
  /// Returns the properties that have a verdict and no certificate.
  std::vector<std::string> certify(const std::string& model,
                                   const std::vector<std::string>& properties, Arguments options) {
    const ScratchFile file(model);
    options.insert(options.begin(), {"check", file.path, "--certificate=-", "--no-vacuity",
                                     fmt::format("--effort={}", SmallEffort), "--threads=1"});
    for (const std::string& property : properties)
      options.push_back("--property=" + property);
    const Outcome checked = runTool(options);
    const size_t start = checked.out.find("icm-certificate 1\n");
    if (start == std::string::npos) {
      ADD_FAILURE() << checked.err << model;
      return {};
    }
    const Outcome verified = runVerifier({file.path, ScratchFile(checked.out.substr(start)).path});
    EXPECT_TRUE(verified.status == 0 || occurrences(checked.out, "\nclaim ") == 0)
        << verified.out << verified.err << model << checked.out;
    std::vector<std::string> missing;
    for (const std::string& property : properties)
      for (const char* verdict : {"holds", "fails"}) {
        const bool isGiven =
            occurrences("\n" + checked.out, fmt::format("\n{}: {}\n", property, verdict)) > 0;
        const bool isAccepted =
            occurrences(verified.out, fmt::format("accepted: {} {}", property, verdict)) > 0;
        EXPECT_TRUE(isGiven || !isAccepted);
        verdicts_ += isGiven ? 1 : 0;
        accepted_[verdict] += isAccepted ? 1 : 0;
        if (isGiven && !isAccepted)
          missing.push_back(property);
      }
    return missing;
  }

  void certifyMachines(std::optional<Faults> faults) {
    for (uint32_t seed = 0; seed < seedCount(1000) && !HasFailure(); ++seed) {
      const std::string model = textOf(randomMarkedMachine(seed, faults));
      SCOPED_TRACE(fmt::format("seed {}\n{}", seed, model));
      Dice dice(seed);
      std::vector<std::string> properties;
      for (const Property& property : everyQuestion(dice))
        if (property.question != Question::Ctl)
          properties.push_back(property.text);
      Arguments options;
      if (dice.oneIn(4))
        options.push_back(fmt::format("--capacity={}", dice.below(3)));
      for (const std::string& property : certify(model, properties, options))
        EXPECT_FALSE(isPromised(property, faults, !options.empty())) << property;
    }
  }

  void TearDown() override {
    const size_t accepted = accepted_["holds"] + accepted_["fails"];
    RecordProperty("accepted", fmt::format("{} of {}", accepted, verdicts_));
    EXPECT_GE(accepted, verdicts_ - (verdicts_ / 25)); // Some proofs of liveness have no rule.
    EXPECT_GT(std::min(accepted_["holds"], accepted_["fails"]), verdicts_ / 10);
  }

private:
  size_t verdicts_ = 0;
  std::map<std::string, size_t> accepted_;
};

TEST_F(Certificates, Insertion) {
  certifyMachines(Faults::Insertion);
}
TEST_F(Certificates, Lossy) {
  certifyMachines(Faults::Lossy);
}
TEST_F(Certificates, Perfect) {
  certifyMachines(Faults::Perfect);
}
TEST_F(Certificates, Mixed) {
  certifyMachines(std::nullopt);
}

TEST_F(Certificates, Programs) {
  const std::vector<std::string> properties{"terminates",  "never n0.m && n1.m", "deadlock_free",
                                            "assertions",  "n0.m leadsto n1.m",  "ltl F G !n0.m",
                                            "ctl AG !n1.m"};
  for (uint32_t seed = 0; seed < seedCount(200) && !HasFailure(); ++seed) {
    const std::string program = randomPeersProgram(seed);
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, program));
    if (seed % 2 == 0)
      EXPECT_EQ(certify(program, properties, {"--capacity=1"}), std::vector<std::string>());
    else
      certify(program, properties, {});
  }
}

TEST_F(Certificates, NetworksWithProbes) {
  for (uint32_t seed = 0; seed < seedCount(300) && !HasFailure(); ++seed) {
    Network network = randomPeers(2 * seed);
    Dice dice(seed);
    addRandomProbes(network, dice);
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, textOf(network)));
    EXPECT_EQ(certify(textOf(network), {"never bad", "deadlock_free", "reachable q"},
                      {fmt::format("--faults={}", spell(static_cast<Faults>(seed % 2)))}),
              std::vector<std::string>());
  }
}

// Random machines seldom need a second fold. Damaged counters do.
TEST_F(Certificates, DamagedYardsticks) {
  for (const char* counter : {"Yardstick<2>", "OccurrenceYardstick<2>", "Yardstick<3>"}) {
    const Machine whole =
        compileWithCounter(counter, "repeat { n.inc(); } until n.is_zero(); mark p;");
    const bool isSmall = whole.vocabulary.channels.size() == 2;
    for (uint32_t seed = 0; seed < seedCount(isSmall ? 200 : 40) && !HasFailure(); ++seed) {
      SCOPED_TRACE(fmt::format("{} seed {}", counter, seed));
      EXPECT_EQ(certify(textOf(mutated(whole, seed)), {"terminates", "never main.p"}, {}),
                std::vector<std::string>());
    }
  }
}

} // namespace
} // namespace icm::test

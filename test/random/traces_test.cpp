// Traces, simulation and replay, against plain queues that follow the JSON.
#include "commands.h"
#include "peers.h"
#include "questions.h"

#include "support/json.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>

namespace icm::test {
namespace {

using Words = std::vector<std::string>;

/// The steps of the prefix and then of the loop.
std::vector<Json> stepsOf(const Json& witness) {
  std::vector<Json> steps = witness["prefix"];
  for (const Json& step : witness.value("loop", Json::array()))
    steps.push_back(step);
  return steps;
}

/// Makes just the faults that a step lists, and requires that it is then enabled.
class PlainQueues {
public:
  PlainQueues(const Vocabulary& vocabulary, const Json& witness) : vocabulary_(vocabulary) {
    for (const Channel& channel : vocabulary.channels)
      words[channel.name] = witness.value("initial", Json::object()).value(channel.name, Words());
  }

  void take(const Json& step) {
    lose(step.value("lost", Json::array()));
    const std::string label = step["label"];
    if (const size_t at = label.find_first_of("!?"); at != std::string::npos) {
      use(label.substr(0, at), label[at], label.substr(at + 1), step.contains("inserted"));
    } else if (label.ends_with(" empty")) {
      EXPECT_EQ(words.at(label.substr(0, label.find(' '))), Words());
    } else if (label != "skip") {
      EXPECT_EQ(std::ranges::count(words.at(label.substr(label.rfind(' ') + 1)),
                                   label.substr(0, label.find(' '))),
                0);
    }
    lose(step.value("then_lost", Json::array()));
  }

  std::map<std::string, Words> words;
  size_t faults = 0;

private:
  void expectFault(const std::string& channel, Faults kind) {
    ++faults;
    EXPECT_EQ(std::ranges::find(vocabulary_.channels, channel, &Channel::name)->faults, kind);
  }

  void use(const std::string& channel, char sign, const std::string& message, bool isInserted) {
    Words& word = words.at(channel);
    if (sign == '!') {
      word.push_back(message);
    } else if (isInserted) {
      expectFault(channel, Faults::Insertion);
    } else {
      ASSERT_TRUE(!word.empty() && word[0] == message);
      word.erase(word.begin());
    }
  }

  void lose(const Json& losses) {
    for (const Json& loss : losses) {
      Words& word = words.at(loss["channel"]);
      const auto lost = std::find(word.begin() + loss.value("position", 0), word.end(),
                                  loss["message"].get<std::string>());
      ASSERT_NE(lost, word.end());
      word.erase(lost);
      expectFault(loss["channel"], Faults::Lossy);
    }
  }

  const Vocabulary& vocabulary_;
};

Words wordOf(const Json& sequence) {
  Words word;
  for (const Json& message : sequence)
    word.push_back(message.is_string() ? message : message["#bigint"]);
  return word;
}

struct Told {
  Json result;
  size_t faults = 0;
};

/// Runs a command that gives one result. Any run must be possible, the same in ITF, and replay.
Told expectTrueRun(Arguments command, const Vocabulary& vocabulary) {
  const ScratchFile file;
  command.insert(command.end(), {"--json", "--itf", file.path});
  const Outcome outcome = runTool(command);
  EXPECT_NE(outcome.status, 2) << outcome.err;
  Json result = Json::parse(outcome.out)["results"][0];
  if (!result.contains("witness"))
    return {result};
  SCOPED_TRACE(outcome.out);
  const Json& witness = result["witness"];
  const std::vector<Json> steps = stepsOf(witness);
  const Json itf = Json::parse(file.text());
  EXPECT_EQ(itf["states"].size(), steps.size() + 1);
  EXPECT_EQ(itf.value("loop", steps.size()), witness["prefix_steps"]);
  PlainQueues queues(vocabulary, witness);
  for (size_t index = 0; index < steps.size(); ++index) {
    queues.take(steps[index]);
    for (const auto& [channel, word] : queues.words)
      EXPECT_EQ(wordOf(itf["states"].at(index + 1)[channel]), word) << index;
  }
  const Json last = witness.value("final", Json::object());
  for (const auto& [channel, word] : last.items())
    EXPECT_EQ(word, Json(queues.words[channel]));
  Arguments replay{"simulate", command[1], "--replay", file.path};
  file.write(outcome.out);
  if (command[0] == "check")
    replay.push_back(command[2]);
  const Outcome replayed = runTool(replay);
  EXPECT_EQ(replayed.status, 0) << replayed.out << replayed.err;
  return {result, queues.faults};
}

Told expectTrueWitness(const ScratchFile& model, const Vocabulary& vocabulary,
                       const std::string& property, Dice& dice) {
  Arguments command{"check",        model.path,    "--property=" + property,
                    "--no-vacuity", "--threads=1", fmt::format("--effort={}", SmallEffort)};
  if (dice.oneIn(3))
    command.push_back(fmt::format("--capacity={}", 1 + dice.below(2)));
  return expectTrueRun(command, vocabulary);
}

TEST(Traces, WitnessesOfMachines) {
  size_t faults = 0;
  for (uint32_t seed = 0; seed < seedCount(400) && !HasFailure(); ++seed) {
    const Machine machine = randomMarkedMachine(seed, std::nullopt);
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, textOf(machine)));
    const ScratchFile model(textOf(machine));
    Dice dice(seed);
    for (const Property& property : everyQuestion(dice))
      faults += expectTrueWitness(model, machine.vocabulary, property.text, dice).faults;
  }
  EXPECT_GT(faults, 500);
}

TEST(Traces, WitnessesOfPrograms) {
  size_t faults = 0;
  for (uint32_t seed = 0; seed < seedCount(150) && !HasFailure(); ++seed) {
    const std::string program = randomPeersProgram(seed);
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, program));
    const ScratchFile model(program);
    const Vocabulary vocabulary = lowerSource(program).vocabulary;
    Dice dice(seed);
    for (const char* property :
         {"terminates", "never n0.m && n1.m", "deadlock_free", "assertions", "n0.m leadsto n1.m"})
      faults += expectTrueWitness(model, vocabulary, property, dice).faults;
  }
  EXPECT_GT(faults, 50);
}

Told simulate(const ScratchFile& model, const Vocabulary& vocabulary, uint32_t seed, double rate) {
  return expectTrueRun({"simulate", model.path, fmt::format("--seed={}", seed), "--steps=30",
                        fmt::format("--fault-rate={}", rate)},
                       vocabulary);
}

TEST(Simulation, HasFaultsAtItsRate) {
  std::map<double, size_t> faults;
  for (uint32_t seed = 0; seed < seedCount(200) && !HasFailure(); ++seed) {
    const std::string program = randomPeersProgram(seed);
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, program));
    const ScratchFile model(program);
    const Vocabulary vocabulary = lowerSource(program).vocabulary;
    for (const double rate : {0.0, 0.05, 0.8})
      faults[rate] += simulate(model, vocabulary, seed, rate).faults;
  }
  EXPECT_EQ(faults[0], 0);
  EXPECT_GT(faults[0.05], 0);
  EXPECT_GT(faults[0.8], faults[0.05] + (faults[0.05] / 4));
}

/// How many of the steps some path of the machine spells.
size_t stepsThatFit(const Machine& machine, const std::vector<Json>& steps) {
  std::set<StateId> states{machine.control.graph.initial()};
  for (size_t count = 0; count < steps.size(); ++count) {
    std::set<StateId> next;
    for (const Edge& edge : machine.control.graph.edges())
      if (states.contains(edge.from) &&
          machine.vocabulary.spell(edge.label) == steps[count]["label"].get<std::string>())
        next.insert(edge.to);
    if (next.empty())
      return count;
    states = next;
  }
  return steps.size();
}

TEST(Replay, StopsAtTheFirstStepThatAChangedMachineLacks) {
  size_t misfits = 0;
  for (uint32_t seed = 0; seed < seedCount(1000) && !HasFailure(); ++seed) {
    const Machine machine = randomMarkedMachine(seed, std::nullopt);
    const Machine changed = mutated(machine, seed);
    SCOPED_TRACE(fmt::format("seed {}\n{}{}", seed, textOf(machine), textOf(changed)));
    const Json result =
        simulate(ScratchFile(textOf(machine)), machine.vocabulary, seed, 0.2).result;
    const std::vector<Json> steps = stepsOf(result["witness"]);
    EXPECT_EQ(stepsThatFit(machine, steps), steps.size());
    const size_t fitting = stepsThatFit(changed, steps);
    const Outcome replayed =
        runTool({"simulate", ScratchFile(textOf(changed)).path, "--replay",
                 ScratchFile(dump({{"format", 1}, {"results", {result}}})).path});
    const size_t doesNotFit = fitting < steps.size() ? 1 : 0;
    misfits += doesNotFit;
    EXPECT_EQ(replayed.status, doesNotFit) << replayed.err;
    EXPECT_EQ(occurrences(replayed.out, fmt::format("stops fitting at step {} of", fitting + 1)),
              doesNotFit)
        << replayed.out;
  }
  EXPECT_GT(misfits, 200);
}

} // namespace
} // namespace icm::test

// Random clients of small counters. On ideal counters icm must agree with the reference
// interpreter, or with its own search where that has no capacity, or else decline. Each run of
// calls must be right by arithmetic, and each certificate must prove its own verdict and no other.
#include "commands.h"
#include "interpreter.h"
#include "machines.h"

#include <absl/strings/str_replace.h>
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

namespace icm::test {
namespace {

class RandomClient {
public:
  /// A `plain` one has no generics, so that the reference interpreter can run it.
  RandomClient(uint32_t seed, bool isPlain) : dice_(seed) {
    const std::array<std::string, 3> faults{"", "lossy ", "perfect "};
    text = isPlain ? ""
                   : "import std.modular; import std.yardstick; import std.occurrence_yardstick;\n";
    text += faults.at(seed % 3) + "chan c : 0..1;\n";
    const bool isAlone = !dice_.oneIn(3);
    for (const char* name : {"a", "b"})
      addCounter(name, isPlain, isAlone && dice_.oneIn(2) ? 24 : 6);
    text += "machine Both { proc bump(): bool { a.inc(); b.dec(); return b.is_zero(); } }\nuse "
            "both = Both;\n";
    sharesCounters_ = isAlone || dice_.oneIn(2);
    hasChoices_ = dice_.oneIn(2);
    for (const char* name : {"p", "q"})
      if (own_ = *name == 'p' ? "a" : "b"; *name == 'p' || !isAlone) {
        const std::string first = block(isAlone ? 2 : 1);
        text += fmt::format("process {} {{ var x: 0..2; {} mark mid; {} mark done; }}\n", name,
                            first, block(isAlone ? 1 : 0));
      }
    const std::string other = isAlone ? "p" : "q";
    const std::vector<std::string> extras{"p.mid leadsto " + other + ".done", "recurs p.x == 1",
                                          "ltl F G p.x == 0", "ctl AG !(p.mid && p.x == 2)",
                                          "never p.x == 1 && " + other + ".mid"};
    text +=
        fmt::format("check terminates;\ncheck reachable {}.done;\ncheck {};\ncheck assertions;\n",
                    other, pick(extras));
  }

  std::string text;
  std::map<std::string, int64_t> moduli;

private:
  std::string pick(const std::vector<std::string>& options) {
    return options[dice_.below(options.size())];
  }

  void addCounter(const std::string& name, bool isPlain, uint32_t largest) {
    int64_t& modulus = moduli[name] = 1 + dice_.below(largest);
    std::string machine = fmt::format("Modular<{}>", modulus);
    if (isPlain) {
      machine = "Plain_" + name;
      text +=
          fmt::format("machine {0} {{ var v: 0..{1}; proc inc() {{ v = (v + 1) % {2}; }} proc "
                      "dec() {{ v = (v - 1) % {2}; }}"
                      " proc reset() {{ v = 0; }} proc is_zero(): bool {{ return v == 0; }} }}\n",
                      machine, modulus - 1, modulus);
    } else if (dice_.oneIn(2)) {
      machine = pick({"Yardstick<2>", "OccurrenceYardstick<2>"});
      modulus = 4;
    }
    text += fmt::format("use {} = {};\n", name, machine);
  }

  std::string counter() { return sharesCounters_ ? pick({"a", "b"}) : own_; }
  std::string call() {
    const std::string name = counter();
    return name + pick({".inc();", ".inc();", ".inc();", ".dec();", ".dec();", ".reset();"});
  }
  std::string condition() {
    const std::string sign = pick({"", "!"});
    return sharesCounters_ && dice_.oneIn(12) ? "both.bump()" : sign + counter() + ".is_zero()";
  }

  std::string block(uint32_t depth) {
    std::string all;
    for (uint32_t count = 1 + dice_.below(3); count > 0; --count)
      all += statement(depth) + " ";
    return all;
  }

  std::string statement(uint32_t depth) {
    const uint32_t kind = dice_.below(depth > 0 ? 20 : 10);
    if (kind < 8)
      return call();
    if (kind == 8)
      return pick(
          {"x = (x + 1) % 3;", "x = 0;", "mark mid;", "assert !" + counter() + ".is_zero();"});
    if (kind == 9)
      return hasChoices_ ? pick({"c!x % 2;", "c?x;", "c?0;", "test c empty;"}) : call();
    const std::string body = block(depth - 1);
    const std::string name = counter();
    if (kind < 13)
      return fmt::format("repeat {{ {} {}.inc(); }} until {}.is_zero();", body, name, name);
    if (kind < 15)
      return fmt::format("while !{0}.is_zero() {{ {0}.dec(); {1} }}", name, body);
    if (kind == 15)
      return fmt::format("for i{} in 1..3 {{ {} }}", ++loops_, body);
    const std::string other = block(depth - 1);
    if (kind > 17 && hasChoices_)
      return fmt::format("choose {{ {} }} or {{ {} }}", body, other);
    const std::string test = condition();
    return kind == 16 ? fmt::format("while {} {{ {} }}", test, body)
                      : fmt::format("if {} {{ {} }} else {{ {} }}", test, body, other);
  }

  Dice dice_;
  std::string own_;
  bool sharesCounters_ = true;
  bool hasChoices_ = false;
  uint32_t loops_ = 0;
};

/// Takes every round of every loop.
class CallReplay {
public:
  explicit CallReplay(const std::map<std::string, int64_t>& moduli) : moduli_(moduli) {}

  /// Gives how deep its loops nest. Each counter is periodic within its modulus of endless rounds.
  uint32_t run(const nlohmann::json& witness) {
    follow(witness.value("prefix_calls", nlohmann::json::array()), 0);
    const nlohmann::json loop = witness.value("loop_calls", nlohmann::json::array());
    const std::map<std::string, int64_t> start = values_;
    for (int64_t round = 0;
         round == 0 || (round <= std::ranges::max(std::views::values(moduli_)) && values_ != start);
         ++round)
      follow(loop, 1);
    return deepest_;
  }

private:
  void follow(const nlohmann::json& rows, uint32_t depth, bool isLastRound = false) {
    for (const nlohmann::json& row : rows) {
      deepest_ = std::max(deepest_, depth);
      if (row.contains("repeats")) {
        for (int64_t left = std::stoll(row["repeats"].get<std::string>()); left > 0; --left)
          follow(row["body"], depth + 1, left == 1);
      } else if (row.contains("call")) {
        call(row, isLastRound);
      }
      const nlohmann::json shown = row.value("values", nlohmann::json::object());
      for (const auto& [name, value] : shown.items())
        EXPECT_EQ(value, std::to_string(values_[name])) << row;
    }
  }

  void call(const nlohmann::json& row, bool isLastRound) {
    const std::string name = row["counter"];
    int64_t& value = values_[name];
    if (row["call"] == "is_zero")
      EXPECT_EQ(isLastRound && row.contains("last_answer") ? row["last_answer"] : row["answer"],
                value == 0)
          << row;
    else
      value = row["call"] == "reset"
                  ? 0
                  : (value + moduli_.at(name) + (row["call"] == "inc" ? 1 : -1)) % moduli_.at(name);
  }

  const std::map<std::string, int64_t>& moduli_;
  std::map<std::string, int64_t> values_;
  uint32_t deepest_ = 0;
};

nlohmann::json resultsOf(const ScratchFile& file, Arguments options) {
  options.insert(options.begin(), {"check", file.path, "--json", "--no-vacuity", "--threads=1",
                                   "--engine=interpreter"});
  const Outcome outcome = runTool(options);
  EXPECT_TRUE(outcome.status == 0 || outcome.status == 1 || outcome.status == 3) << outcome.err;
  return nlohmann::json::parse(outcome.out)["results"];
}

std::vector<std::string> trueVerdicts(const RandomClient& client, const ScratchFile& file,
                                      bool isPlain) {
  std::vector<std::string> verdicts;
  if (isPlain)
    for (const Verdict verdict : reference::verdictsOf(client.text, {2, 2000}))
      verdicts.emplace_back(spell(verdict));
  else
    for (const nlohmann::json& result : resultsOf(
             file, {"--counters=search", "--effort=0.01", "--timeout=1", "--witness-steps=0"}))
      verdicts.push_back(result["verdict"]);
  return verdicts;
}

void expectSoundProofs(const ScratchFile& file, const ScratchFile& proof) {
  const size_t claims = occurrences(proof.text(), "\nclaim ");
  const Outcome verified = runVerifier({file.path, proof.path});
  EXPECT_EQ(occurrences(verified.out, "accepted:"), claims) << verified.out << verified.err;
  proof.write(absl::StrReplaceAll(
      proof.text(), {{"claim holds", "claim fails"}, {"claim fails", "claim holds"}}));
  EXPECT_EQ(occurrences(runVerifier({file.path, proof.path}).out, "accepted:"), 0U);
}

void compareClients(bool isPlain) {
  const uint32_t count = seedCount(500);
  std::map<std::string, uint32_t> tally;
  for (uint32_t seed = 0; seed < count && !testing::Test::HasFailure(); ++seed) {
    const RandomClient client(seed, isPlain);
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, client.text));
    const ScratchFile file(client.text);
    const ScratchFile proof;
    Arguments options{"--counters=ideal", "--effort=0.05", "--certificate", proof.path};
    if (isPlain)
      options.emplace_back("--capacity=2");
    const nlohmann::json results = resultsOf(file, options);
    const std::vector<std::string> truths = trueVerdicts(client, file, isPlain);
    for (size_t index = 0; index < truths.size(); ++index) {
      const nlohmann::json& result = results.at(index);
      EXPECT_TRUE(result["verdict"] == "unknown" || truths[index] == "unknown" ||
                  result["verdict"] == truths[index])
          << result;
      ++tally[truths[index] == "unknown" ? "not compared" : result["verdict"].get<std::string>()];
      const nlohmann::json witness = result.value("witness", nlohmann::json::object());
      CallReplay(client.moduli).run(witness);
    }
    tally["certified"] += occurrences(proof.text(), "\nclaim ");
    expectSoundProofs(file, proof);
  }
  for (const auto& [what, times] : tally)
    fmt::print("{}: {}\n", what, times);
  EXPECT_GT(std::min(tally["holds"], tally["fails"]), count / 2);
  EXPECT_GT(tally["certified"], (tally["holds"] + tally["fails"]) * 9 / 10);
}

TEST(IdealClients, AgreeWithReferenceInterpreter) {
  compareClients(true);
}

std::string randomLoops(Dice& dice, uint32_t depth) {
  const auto counter = [&] { return std::string(1, "abc"[dice.below(3)]); };
  const auto move = [&](const std::string& name) {
    return name + (dice.oneIn(3) ? ".dec(); " : ".inc(); ");
  };
  std::string text;
  for (uint32_t count = 1 + dice.below(3); count > 0; --count) {
    const std::string name = counter();
    const uint32_t kind = dice.below(depth > 0 ? 30 : 12);
    const std::string body = kind < 12 ? "" : randomLoops(dice, depth - 1);
    const std::string other = counter();
    if (kind < 10)
      text += move(name);
    else if (kind == 10)
      text += name + ".reset(); ";
    else if (kind == 11)
      text += fmt::format("if {}.is_zero() {{ {}}} ", name, move(other));
    else if (kind < 26)
      text += fmt::format("repeat {{ {}{}}} until {}.is_zero(); ", body, move(name), name);
    else
      text += fmt::format("while !{}.is_zero() && !{}.is_zero() {{ {}{}}} ", name, other,
                          move(name), body);
  }
  return text;
}

// Such a program has one run, so its calls, taken one by one, show that the verdict is right.
TEST(IdealClients, LoopsAreTakenAsByCounting) {
  const uint32_t count = seedCount(600);
  std::array<uint32_t, 4> byDepth{};
  for (uint32_t seed = 0; seed < count && !HasFailure(); ++seed) {
    Dice dice(seed);
    std::map<std::string, int64_t> moduli;
    std::string text = "import std.modular;\n";
    for (const char* name : {"a", "b", "c"})
      text += fmt::format("use {} = Modular<{}>;\n", name, moduli[name] = 5 + dice.below(40));
    text +=
        fmt::format("process p {{ {}mark done; }}\ncheck terminates;\ncheck reachable p.done;\n",
                    randomLoops(dice, 2));
    SCOPED_TRACE(text);
    const ScratchFile file(text);
    const ScratchFile proof;
    const nlohmann::json results = resultsOf(
        file, {"--counters=ideal", "--witness-steps=10000000", "--certificate", proof.path});
    ASSERT_EQ(results[0]["verdict"], results[1]["verdict"]);
    const nlohmann::json& witness = results[results[0]["verdict"] == "holds" ? 1 : 0].at("witness");
    ASSERT_TRUE(witness.contains("prefix_calls"));
    ++byDepth.at(std::min<size_t>(CallReplay(moduli).run(witness), byDepth.size() - 1));
    EXPECT_EQ(occurrences(proof.text(), "\nclaim "), 2U);
    expectSoundProofs(file, proof);
  }
  fmt::print("by the depth of their loops: {}\n", fmt::join(byDepth, ", "));
  EXPECT_GT(byDepth[2] + byDepth[3], count / 5);
}

TEST(IdealClients, AgreeWithSearch) {
  compareClients(false);
}

} // namespace
} // namespace icm::test

// `counts` on counters with a mistake or two, against a plain search of all calls. icm may decline,
// but no broken counter may be proved, and icm-verify must not take the proof of the original for
// it.
//
// Most have a small Modular in place of the level below. The proof for all lengths then applies,
// and the search is still short.
#include "commands.h"
#include "machines.h"
#include "naive_counter.h"

#include <absl/strings/str_replace.h>
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <fstream>
#include <regex>
#include <sstream>

namespace icm::test {
namespace {

struct Family {
  std::string_view file;
  std::string_view name;
  std::string_view below; ///< How it names the level below.
  std::string_view instance;
};

constexpr const char* Styles = "test/methods/induction/Inputs/styles.icm";

constexpr auto Families = std::to_array<Family>({
    {"stdlib/yardstick.icm", "Yardstick", "Yardstick<k - 1>", "Yardstick<2>"},
    {"stdlib/occurrence_yardstick.icm", "OccurrenceYardstick", "OccurrenceYardstick<k - 1>",
     "OccurrenceYardstick<2>"},
    {"test/bench/Inputs/digits.icm", "Digits", "Digits<base, first, k - 1>", "Digits<3, 2, 2>"},
    {Styles, "Branching", "Branching<k - 1>", "Branching<2>"},
    {Styles, "PingPong", "PingPong<k - 1>", "PingPong<2>"},
    {Styles, "Cached", "Cached<k - 1>", "Cached<2>"},
    {Styles, "Beads", "Beads<k - 1>", "Beads<2>"},
    {Styles, "Gray", "Gray<k - 1>", "Gray<2>"},
    {Styles, "Fixed", "", "Fixed<2>"},
    {Styles, "Wheels", "PingPong<k>", "Wheels<1>"},
    {"stdlib/modular.icm", "Modular", "", "Modular<7>"},
});

/// Its machines, and the enums of its file.
std::string machinesOf(const Family& family, uint32_t inner) {
  std::ifstream file(fmt::format("{}/../../{}", ICM_TEST_TOOLS, family.file));
  std::string text = "import std.modular;\n";
  bool isInside = false;
  for (std::string line; std::getline(file, line); isInside = isInside && line != "}") {
    isInside = isInside || line.starts_with(fmt::format("machine {}<", family.name));
    if (inner > 0 && line.ends_with("when k == 1 {"))
      isInside = false;
    if (isInside || line.starts_with("enum "))
      text += line.substr(0, line.find("//")) + '\n';
  }
  if (inner > 0 && !family.below.empty())
    absl::StrReplaceAll({{std::string(family.below), fmt::format("Modular<{}>", inner)}}, &text);
  return text;
}

/// Changes one match of `pattern` after the heading of the first machine.
void changeOne(std::string& text, const std::regex& pattern, Dice& dice,
               const std::function<std::string(const std::smatch&)>& change) {
  const auto start = text.cbegin() + static_cast<ptrdiff_t>(text.find('{', text.find("machine ")));
  const std::vector<std::smatch> all(std::sregex_iterator(start, text.cend(), pattern),
                                     std::sregex_iterator{});
  if (all.empty())
    return;
  const std::smatch& match = all[dice.below(all.size())];
  text.replace(match[0].first, match[0].second, change(match));
}

void mutate(std::string& text, Dice& dice) {
  static const std::string step =
      R"((?:test [^;]*|[\w.\[\] -]*[\w\]][!?(][^;{}\n]*|\w+ = [^;\n]*);)";
  static const std::regex statement("([{;}\n] +)(" + step + ")");
  static const std::regex neighbours("([{;}\n] +)(" + step + ")\\s+(" + step + ")");
  static const std::regex check("test [^;]*;");
  static const std::regex digit(R"(\b[0-3]\b)");
  static const std::map<std::string, std::string> opposites{
      {"c", "d"},        {"d", "c"},       {"==", "!="},     {"!=", "=="},      {"&&", "||"},
      {"||", "&&"},      {".inc", ".dec"}, {".dec", ".inc"}, {"true", "false"}, {"false", "true"},
      {" + ", " - "},    {" - ", " + "},   {"from", "to"},   {"to", "from"},    {"held", "spare"},
      {"spare", "held"}, {"red", "blue"},  {"blue", "red"},  {"low", "high"},   {"high", "low"},
      {"one", "naught"}, {"naught", "one"}};
  static const std::regex word(
      R"(\b(c|d|true|false|from|to|held|spare|red|blue|low|high|one|naught)\b|[=!]=|&&|\|\||\.inc|\.dec| [+-] )");
  switch (dice.below(8)) {
  case 0: changeOne(text, check, dice, [](const std::smatch&) { return ""; }); break;
  case 1: changeOne(text, statement, dice, [](const std::smatch& m) { return m.str(1); }); break;
  case 2:
    changeOne(text, statement, dice, [](const std::smatch& m) { return m.str() + " " + m.str(2); });
    break;
  case 3:
  case 4:
    changeOne(text, neighbours, dice,
              [](const std::smatch& m) { return m.str(1) + m.str(3) + " " + m.str(2); });
    break;
  case 5:
    changeOne(text, digit, dice, [&](const std::smatch&) { return std::to_string(dice.below(3)); });
    break;
  default: changeOne(text, word, dice, [](const std::smatch& m) { return opposites.at(m.str()); });
  }
}

class Mutant {
public:
  explicit Mutant(uint32_t seed)
      : dice_(seed), family_(Families[seed % Families.size()]),
        faults_(static_cast<Faults>(seed / Families.size() % 3)) {
    uint32_t inner = dice_.oneIn(4) ? 0 : 3 + dice_.below(family_.name == "PingPong" ? 1 : 2);
    inner = family_.name == "Wheels" ? 9 : inner;
    original_ = machines_ = machinesOf(family_, inner);
    for (uint32_t count = dice_.oneIn(3) ? 2 : 1; count > 0; --count)
      mutate(machines_, dice_);
  }

  [[nodiscard]] std::string text() const {
    return fmt::format("// {}\n{}", spell(faults_), programOf(machines_));
  }

  /// Nothing if it does not compile.
  [[nodiscard]] std::optional<naive::Counting> truth() const {
    const auto has = [&](std::string_view name) {
      return machines_.find(name) != std::string::npos;
    };
    const ScratchFile driven(programOf(machines_) +
                             naive::driverOf(has("proc dec("), has("proc reset(")));
    const Outcome compiled = runTool({"compile", driven.path, "--max-states", "20000"});
    if (compiled.status != 0)
      return std::nullopt;
    return naive::countingOf(std::get<Machine>(readText(compiled.out)), faults_);
  }

  [[nodiscard]] Outcome check(const ScratchFile& proof, bool isOriginal = false) const {
    const ScratchFile file(programOf(isOriginal ? original_ : machines_));
    return runTool({"check", file.path, "--property", "counts n", "--faults",
                    std::string(spell(faults_)), "--effort", isOriginal ? "1" : "0.02",
                    "--certificate", proof.path});
  }

  [[nodiscard]] Outcome verify(const ScratchFile& proof) const {
    const ScratchFile file(programOf(machines_));
    return runVerifier({file.path, proof.path, "--timeout", "1"});
  }

private:
  [[nodiscard]] std::string programOf(const std::string& machines) const {
    return fmt::format("{}use n = {};\n", machines, family_.instance);
  }

  Dice dice_;
  const Family& family_;
  Faults faults_;
  std::string original_;
  std::string machines_;
};

struct Tally {
  uint32_t right = 0;
  uint32_t proved = 0;
  uint32_t provedWithoutSearch = 0;
  uint32_t broken = 0;
  uint32_t refuted = 0;
};

void compare(const Mutant& mutant, const naive::Counting& truth, Tally& tally) {
  const ScratchFile proof;
  const Outcome checked = mutant.check(proof);
  ASSERT_TRUE(checked.status == 0 || checked.status == 1 || checked.status == 3) << checked.err;
  ASSERT_TRUE(checked.status == 3 || mutant.verify(proof).status == 0)
      << checked.out << checked.err << mutant.verify(proof).out;
  if (truth.verdict == Verdict::Holds) {
    ASSERT_NE(checked.status, 1) << checked.out;
    const std::string reason =
        checked.out.substr(0, checked.out.find("\n  (")).substr(checked.out.rfind("modulo ") + 1);
    ASSERT_TRUE(checked.status != 0 ||
                reason.find(fmt::format(" {}, ", truth.modulus)) != std::string::npos)
        << checked.out;
    ++tally.right;
    tally.proved += checked.status == 0 ? 1 : 0;
    tally.provedWithoutSearch += checked.status == 0 && occurrences(reason, "search") == 0 ? 1 : 0;
  } else if (truth.verdict == Verdict::Fails) {
    ASSERT_NE(checked.status, 0) << checked.out;
    ASSERT_EQ(mutant.check(proof, true).status, 0);
    ASSERT_NE(mutant.verify(proof).status, 0) << proof.text();
    ++tally.broken;
    tally.refuted += checked.status == 1 ? 1 : 0;
  }
}

class CounterMutants : public testing::TestWithParam<uint32_t> {};

TEST_P(CounterMutants, AgreeWithPlainSearch) {
  const uint32_t count = seedCount(500);
  Tally tally;
  for (uint32_t seed = GetParam() * count; seed < (GetParam() + 1) * count && !HasFailure();
       ++seed) {
    const Mutant mutant(seed);
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, mutant.text()));
    if (const std::optional<naive::Counting> truth = mutant.truth())
      compare(mutant, *truth, tally);
  }
  fmt::print("{} count: {} proved, {} with no search; {} are broken: {} refuted\n", tally.right,
             tally.proved, tally.provedWithoutSearch, tally.broken, tally.refuted);
  EXPECT_GT(tally.provedWithoutSearch, count / 10);
  EXPECT_GT(tally.proved, tally.right * 9 / 10);
  EXPECT_GT(tally.broken, count / 4);
  EXPECT_GT(tally.refuted, tally.broken * 9 / 10);
}

INSTANTIATE_TEST_SUITE_P(Seeds, CounterMutants, testing::Range(0U, 4U));

} // namespace
} // namespace icm::test

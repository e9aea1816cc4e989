// Each warning is true, and on small machines none is missing.
#include "commands.h"
#include "naive_logic.h"
#include "peers.h"
#include "questions.h"

#include "support/json.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

namespace icm::test {
namespace {

TEST(Vacuity, MarksAndResponsesOfMachines) {
  std::map<std::string, size_t> seen;
  for (uint32_t seed = 0; seed < seedCount(1500) && !HasFailure(); ++seed) {
    const Machine machine = randomMarkedMachine(seed, std::nullopt);
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, textOf(machine)));
    const uint32_t capacity = affordable(machine, 2, false);
    const naive::StateSpace space = naive::explore(machine, capacity);
    const auto has = [&](const std::string& run) {
      return naive::hasSettlingRun(machine, space, propertyOf(run));
    };
    const Outcome outcome =
        runTool({"check", ScratchFile(textOf(machine)).path, "--property=p leadsto q",
                 "--threads=1", fmt::format("--capacity={}", capacity)});
    const bool holds = !has("p leadsto q");
    const bool happens = has("reachable p");
    const bool lasts = has("terminates");
    for (const auto& [warning, isDue] : std::map<std::string, bool>{
             {"no run reaches the mark 'p'", !happens},
             {"no run reaches the mark 'q'", !has("reachable q")},
             {"its left side never happens", !happens},
             {"the machine has no infinite run", happens && !lasts},
             {"happens in no infinite run", happens && lasts && !has("p leadsto false")},
             {"a run that stops breaks it",
              has("p leadsto false") && !has("ctl AG (p -> AF q)")}}) {
      EXPECT_EQ(occurrences(outcome.err, warning) > 0, holds && isDue) << warning;
      seen[warning] += occurrences(outcome.err, warning);
    }
  }
  for (const auto& [warning, count] : seen)
    EXPECT_GT(count, 10) << warning;
}

TEST(Vacuity, AMarkAtAnUnreachedStatementIsUnreachable) {
  size_t confirmed = 0;
  for (uint32_t seed = 0; seed < seedCount(300) && !HasFailure(); ++seed) {
    const auto check = [&](const std::string& source, const std::string& property) {
      return runTool({"check", ScratchFile(source).path, "--property", property, "--json",
                      "--threads=1", seed % 2 == 0 ? "--capacity=2" : "--effort=0.1"});
    };
    const std::string program = randomPeersProgram(seed);
    const Json warnings =
        Json::parse(check(program, "never false").out).value("warnings", Json::array());
    for (const Json& warning : warnings) {
      if (!warning["message"].get<std::string>().starts_with("no run reaches"))
        continue;
      size_t line = 0;
      for (int number = 1; number < warning["source"]["line"]; ++number)
        line = program.find('\n', line) + 1;
      std::string marked = program;
      marked.insert(line + warning["source"]["column"].get<size_t>() - 1, "mark here; ");
      const Outcome outcome =
          check(marked, program.substr(line).starts_with("process ")
                            ? fmt::format("never {}.here", program.substr(line + 8, 2))
                            : "never shared.here || own[0].here || own[1].here || own[2].here");
      EXPECT_TRUE(outcome.status == 0 || outcome.status == 3) << outcome.err << marked;
      confirmed += outcome.status == 0 ? 1 : 0;
    }
  }
  EXPECT_GT(confirmed, 200);
}

} // namespace
} // namespace icm::test

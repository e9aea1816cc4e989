// Whole checks on several ranks against one process: the same verdicts, counts and witnesses, and
// those replay. test/mpi runs this under mpirun. With no ranks, it compares threads.
#include "commands.h"
#include "engines.h"
#include "handler_programs.h"
#include "peers.h"

#include "driver/commands.h"
#include "support/subprocess.h"

#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include <sstream>

namespace icm::test {
namespace {

class RankComparison {
public:
  ~RankComparison() {
    EXPECT_GT(verdicts_["holds"], checks_ / 4);
    EXPECT_GT(replays_, checks_ / 4);
  }

  /// The seed picks the settings of the search.
  void compare(const std::string& text, uint32_t seed, InputOptions input,
               std::optional<uint32_t> capacity) {
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + text);
    const ScratchFile file(text);
    Dice dice(seed ^ 0x5EED);
    CheckOptions options{std::move(input), {.capacity = capacity, .effort = 0.01}};
    options.input.path = file.path;
    options.traces.isJson = true;
    options.traces.style.rows = 100'000;
    options.warnsOfVacuity = false;
    options.decide.reduces = !dice.oneIn(4);
    const nlohmann::json usual = resultsOf(options);

    EngineOptions& engine = options.decide.engine;
    engine = {.wordBits = dice.oneIn(2) ? 5U : WordBits,
              .keptHistory = dice.below(40),
              .makesTables = dice.oneIn(2),
              .largestGraph = 0,
              .leastToReassign = dice.below(12)};
    const nlohmann::json alone = resultsOf(options);
    engine = shared(engine);
    const nlohmann::json together = resultsOf(options);
    EXPECT_EQ(nlohmann::json::diff(alone, together).dump(), "[]");

    ++checks_;
    for (size_t index = 0; index < std::min(usual.size(), together.size()); ++index) {
      const std::string verdict = together[index]["verdict"];
      ++verdicts_[verdict];
      if (const std::string expected = usual[index]["verdict"];
          verdict != "unknown" && expected != "unknown") {
        EXPECT_EQ(verdict, expected) << together[index]["property"];
      }
    }
    replay(options);
  }

private:
  /// Without what depends on the machine.
  nlohmann::json resultsOf(const CheckOptions& options) {
    std::ostringstream out;
    std::ostringstream err;
    Session session({out, err}, {});
    const int status = session.run([&] { return check(options, session); });
    EXPECT_NE(status, InternalError) << err.str();
    saved_ = out.str();
    if (status == BadInput || status == InternalError) // It may be too large for --max-states.
      return nlohmann::json::array();
    nlohmann::json results = nlohmann::json::parse(saved_)["results"];
    for (nlohmann::json& result : results)
      result["stats"] = {result["stats"]["states"], result["stats"]["steps"]};
    return results;
  }

  void replay(const CheckOptions& options) {
    if (saved_.find("\"witness\"") == std::string::npos)
      return;
    const ScratchFile saved(saved_);
    Arguments arguments{"simulate", options.input.path, "--replay", saved.path};
    if (options.decide.capacity)
      arguments.push_back("--capacity=" + std::to_string(*options.decide.capacity));
    for (const std::string& property : options.input.properties)
      arguments.push_back("--property=" + property);
    const Outcome outcome = runTool(arguments);
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    ++replays_;
  }

  std::string saved_;
  uint32_t checks_ = 0;
  uint32_t replays_ = 0;
  std::map<std::string, uint32_t> verdicts_;
};

TEST(Ranks, CheckNetworks) {
  RankComparison comparison;
  for (uint32_t seed = 0; seed < seedCount(80) && !HasFailure(); ++seed)
    comparison.compare(textOf(randomPeers(seed)), seed,
                       {.properties = {"deadlock_free", "assertions", "never p && q", "terminates",
                                       "p leadsto q", "recurs p"}},
                       seed % 5 == 0 ? std::nullopt : std::optional(1 + (seed % 2)));
}

TEST(Ranks, CheckProcessesThatAreNotUnfolded) {
  RankComparison comparison;
  for (uint32_t seed = 0; seed < seedCount(30) && !HasFailure(); ++seed) {
    comparison.compare(randomCheckedProgram(seed).withAll(), seed, {.maxStates = 1}, 1);
    comparison.compare(randomHandlerProgram(seed).withAll(), seed, {.maxStates = 1}, std::nullopt);
  }
}

TEST(Ranks, CheckPromela) {
  RankComparison comparison;
  for (uint32_t seed = 0; seed < seedCount(12) && !HasFailure(); ++seed) {
    Budget budget;
    comparison.compare(
        runFilter({"python3", "-B", ICM_TEST_TOOLS "/../promela/programs.py", std::to_string(seed)},
                  "", budget),
        seed, {}, std::nullopt);
  }
}

} // namespace
} // namespace icm::test

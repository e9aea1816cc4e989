#include "frontend/progress_line.h"
#include "support/budget.h"
#include "support/diagnostics.h"
#include "support/encoding.h"
#include "support/files.h"
#include "support/memory.h"
#include "support/output_file.h"
#include "support/text.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>
#include <sstream>

namespace icm {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;

class Files : public testing::Test {
protected:
  void TearDown() override { fs::remove_all(root); }

  void put(const fs::path& path, std::string_view text) const {
    fs::create_directories((root / path).parent_path());
    std::ofstream(root / path) << text;
  }

  fs::path root = fs::temp_directory_path() / ("icm-files-" + std::to_string(getpid()));
};

TEST(Budget, AnAllowanceEndsTheTaskThatWasGivenIt) {
  Budget budget;
  uint64_t ticks = 0;
  const auto forever = [&] {
    for (;; ++ticks)
      budget.tick();
  };
  EXPECT_FALSE(budget.within(10'000, forever));
  EXPECT_EQ(ticks, 9'999U);
  EXPECT_TRUE(budget.within(100, [&] { EXPECT_FALSE(budget.within(10, forever)); }));

  bool wentOn = false;
  EXPECT_FALSE(budget.within(10, [&] {
    budget.within(100, forever);
    wentOn = true;
  }));
  EXPECT_FALSE(wentOn);
}

TEST(Budget, AnInterludeLeavesNoTraceInTheTaskThatItPauses) {
  Budget budget;
  budget.beginStage("the task");
  uint64_t ticks = 0;
  int interludes = 0;
  const auto forever = [&] {
    for (;; ++ticks)
      budget.tick();
  };
  budget.pausing(
      0, [&] { EXPECT_FALSE(budget.within(10'000, forever)); },
      [&] {
        ++interludes;
        budget.beginStage("the interlude");
        budget.countSteps(20'000);
        EXPECT_FALSE(budget.until(0, [&] { budget.poll(); }));
      });
  EXPECT_EQ(interludes, 1);
  EXPECT_EQ(ticks, 9'999U);
  EXPECT_EQ(budget.progress().steps, 0U);
  EXPECT_EQ(budget.progress().stage, "the task");
}

TEST(Encoding, AllSavedFormsGiveTheSameText) {
  for (const std::string_view bytes :
       {"a\xC3\xA9\nb"sv, "\xEF\xBB\xBF\x61\xC3\xA9\r\nb"sv, "a\xE9\rb"sv,
        "\xFF\xFE\x61\0\xE9\0\n\0b\0"sv, "\xFE\xFF\0a\0\xE9\0\n\0b"sv, "a\0\xE9\0\n\0b\0"sv}) {
    const DecodedText decoded = decodeText(bytes);
    EXPECT_EQ(decoded.text, "a\xC3\xA9\nb");
    EXPECT_EQ(decoded.problem, "");
  }
}

TEST(Encoding, DamagedUtf8IsNotTakenForLatin1) {
  const DecodedText decoded = decodeText("\xC3\xA9 \xC3 ");
  EXPECT_EQ(decoded.text, "\xC3\xA9 ");
  EXPECT_EQ(decoded.problem, "invalid byte 0xC3 in UTF-8 text");
}

TEST(Encoding, AnotherCodePageIsRefusedWithTheCure) {
  EXPECT_TRUE(decodeText("// \x90\xA2").problem.ends_with("save it as UTF-8"));
}

TEST(Text, SuggestsOnlyWhatIsClose) {
  const std::vector<std::string> names{"receiver", "sender"};
  EXPECT_EQ(didYouMean("reciever", names), "; did you mean 'receiver'?");
  EXPECT_EQ(didYouMean("monitor", names), "");
}

TEST_F(Files, AFailedWriteLeavesTheOldFile) {
  put("out", "old");
  const auto failHalfway = [](std::ostream& out) {
    out << "half" << std::flush;
    throw InputError({}, "stopped");
  };
  EXPECT_THROW(writeWholeFile(root / "out", failHalfway), InputError);
  Sources sources;
  EXPECT_EQ(readFile(sources, root / "out").text, "old");
  EXPECT_EQ(std::distance(fs::directory_iterator(root), {}), 1);
}

TEST_F(Files, MemoryIsTheLeastOfTheMachineAndItsGroups) {
  put("proc/meminfo", "MemTotal:  8000 kB\n");
  EXPECT_EQ(availableBytes(root), 8000U * 1024);
  put("proc/self/cgroup", "0::/outer/inner\n");
  put("sys/fs/cgroup/outer/memory.max", "5000\n");
  put("sys/fs/cgroup/outer/inner/memory.max", "max\n");
  EXPECT_EQ(availableBytes(root), 5000U);
  put("proc/self/cgroup", "4:memory:/old\n");
  put("sys/fs/cgroup/memory/old/memory.limit_in_bytes", "3000\n");
  EXPECT_EQ(availableBytes(root), 3000U);
}

TEST(ProgressLine, WaitsThenRewritesOneLine) {
  std::ostringstream terminal;
  ProgressLine line(terminal, true);
  line.update({"fold 1", 10, 100, 0.01, 1 << 20});
  line.clear();
  EXPECT_EQ(terminal.str(), "");
  line.update({"fold 2", 1500, 8'000'000, 2, 3 << 19});
  line.clear();
  EXPECT_EQ(terminal.str(), "\r\x1b[Kfold 2: 1,500 states, 4.0 M steps/s, 1.5 MB, 2 s\r\x1b[K");
}

TEST(ProgressLine, LogsTheWholeJob) {
  std::ostringstream log;
  ProgressLine line(log, false);
  line.update({"a search", 1, 1, 6, 1 << 20});
  line.bytesOfOtherRanks = [] { return 3 << 20; };
  for (const double seconds : {8, 9})
    line.update({"a search", 1500, 8'000'000, seconds, 1 << 19});
  line.clear();
  EXPECT_EQ(log.str(), "a search: 1,500 states, 1.0 M steps/s, 3.5 MB, 8 s\n");
}

} // namespace
} // namespace icm

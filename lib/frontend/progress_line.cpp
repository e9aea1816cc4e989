#include "frontend/progress_line.h"

#include "support/text.h"

#include <fmt/core.h>

#include <ostream>
#include <utility>

namespace icm {
namespace {

/// Also the wait before the first line, so that a quick run shows none.
constexpr double SecondsBetweenLines = 0.25;
constexpr double SecondsBetweenLoggedLines = 5;
constexpr double ShareOfRunBetweenLoggedLines = 0.1;
constexpr std::string_view EraseLine = "\r\x1b[K";

} // namespace

void ProgressLine::update(const Progress& progress) {
  const double seconds = progress.seconds - shownAt_;
  const double pause =
      isTerminal_ ? SecondsBetweenLines
                  : std::max(SecondsBetweenLoggedLines, ShareOfRunBetweenLoggedLines * shownAt_);
  if ((!isTerminal_ && !bytesOfOtherRanks) || seconds < pause)
    return;
  // The count starts again for each property.
  const uint64_t all = progress.steps + progress.stepsUnderWay;
  const uint64_t steps = all - (all >= stepsShown_ ? stepsShown_ : 0);
  const std::string line =
      fmt::format("{}: {}, {:.1f} M steps/s, {}, {:.0f} s", progress.stage,
                  counted(progress.states, "state"), static_cast<double>(steps) / seconds / 1e6,
                  describeBytes(progress.bytes + (bytesOfOtherRanks ? bytesOfOtherRanks() : 0)),
                  progress.seconds);
  out_ << (isTerminal_ ? std::string(EraseLine) + line : line + '\n') << std::flush;
  shownAt_ = progress.seconds;
  stepsShown_ = all;
  isShowing_ = isTerminal_;
}

void ProgressLine::clear() {
  if (std::exchange(isShowing_, false))
    out_ << EraseLine << std::flush;
}

} // namespace icm

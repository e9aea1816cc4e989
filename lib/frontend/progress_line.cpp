#include "frontend/progress_line.h"

#include "support/text.h"

#include <fmt/core.h>

#include <ostream>
#include <utility>

namespace icm {
namespace {

/// Also the wait before the first line, so that a quick run shows none.
constexpr double SecondsBetweenLines = 0.25;
constexpr std::string_view EraseLine = "\r\x1b[K";

} // namespace

void ProgressLine::update(const Progress& progress) {
  const double seconds = progress.seconds - shownAt_;
  if (terminal_ == nullptr || seconds < SecondsBetweenLines)
    return;
  // The count starts again for each property.
  const uint64_t steps = progress.steps - (progress.steps >= stepsShown_ ? stepsShown_ : 0);
  *terminal_ << fmt::format("{}{}: {}, {:.1f} M steps/s, {}, {:.0f} s", EraseLine, progress.stage,
                            counted(progress.states, "state"),
                            static_cast<double>(steps) / seconds / 1e6,
                            describeBytes(progress.bytes), progress.seconds)
             << std::flush;
  shownAt_ = progress.seconds;
  stepsShown_ = progress.steps;
  isShowing_ = true;
}

void ProgressLine::clear() {
  if (std::exchange(isShowing_, false))
    *terminal_ << EraseLine << std::flush;
}

} // namespace icm

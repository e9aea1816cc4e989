// One line on a terminal, rewritten in place:
//
//   fold 3: 1,204,117 states, 41.3 M steps/s, 310.2 MB, 4 s
#pragma once

#include "support/budget.h"

#include <iosfwd>

namespace icm {

class ProgressLine {
public:
  /// Shows nothing if `terminal` is null.
  explicit ProgressLine(std::ostream* terminal) : terminal_(terminal) {}

  void update(const Progress& progress);
  void clear();

private:
  std::ostream* terminal_;
  double shownAt_ = 0;
  uint64_t stepsShown_ = 0;
  bool isShowing_ = false;
};

} // namespace icm

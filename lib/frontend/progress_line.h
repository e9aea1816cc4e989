// One line on a terminal, rewritten in place:
//
//   fold 3: 1,204,117 states, 41.3 M steps/s, 310.2 MB, 4 s
//
// A job of several ranks has no terminal, and gets such lines in its log, ever more rarely.
#pragma once

#include "support/budget.h"

#include <iosfwd>

namespace icm {

class ProgressLine {
public:
  /// It shows nothing, unless `out` is a terminal or it logs.
  ProgressLine(std::ostream& out, bool isTerminal) : out_(out), isTerminal_(isTerminal) {}

  void update(const Progress& progress);
  void clear();

  /// While it is set, it logs, and adds this to the memory.
  std::function<uint64_t()> bytesOfOtherRanks;

private:
  std::ostream& out_;
  bool isTerminal_;
  double shownAt_ = 0;
  uint64_t stepsShown_ = 0;
  bool isShowing_ = false;
};

} // namespace icm

// Results for scripts (docs/commands.md#json). They are printed as they come.
#pragma once

#include "decide/result.h"
#include "evidence/report/step_list.h"
#include "evidence/trace/call_trace.h"
#include "support/diagnostics.h"

#include <iosfwd>

namespace icm {

class JsonReport {
public:
  explicit JsonReport(uint64_t stepsListed) : stepsListed_(stepsListed) {}

  /// With a `model` and a `trace` just if it has a witness.
  void add(std::ostream& out, const Answer& answer, const Model* model, const Trace* trace);
  void add(std::ostream& out, const Answer& answer, const Sources& sources, const CallTrace& calls);
  void finish(std::ostream& out, std::span<const Diagnostic> warnings, const Sources& sources);

private:
  uint64_t stepsListed_;
  bool isEmpty_ = true;
};

/// What `icm simulate` prints.
void printJsonRuns(std::ostream& out, std::span<const Showing> runs);

} // namespace icm

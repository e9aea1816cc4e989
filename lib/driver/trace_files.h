// The files that `check` and `simulate` both write of their runs.
#pragma once

#include "evidence/report/text_report.h"
#include "frontend/session.h"

namespace icm {

struct TraceOptions {
  TraceStyle style;
  bool isJson = false;
  std::string report;
  std::string itf;

  [[nodiscard]] bool namesStates() const { return isJson || !report.empty() || !itf.empty(); }
};

/// Warns instead, if the trace is too long to list.
void writeItf(const TraceOptions& options, const Model& model, const Trace& trace,
              std::string_view description, Session& session);

} // namespace icm

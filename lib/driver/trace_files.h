// The files that `check` and `simulate` both write of their runs.
#pragma once

#include "evidence/text_report.h"
#include "frontend/session.h"

namespace icm {

struct TraceOptions {
  TraceStyle style;
  bool isJson = false;
  std::string report;
  std::string itf;
};

/// Throws InputError if one of `outputs` is in no directory, or would replace another or one of
/// `inputs`. So no long search ends with nowhere to go. Empty paths do not count.
void requireDistinctOutputs(const std::vector<std::string>& inputs,
                            const std::vector<std::string>& outputs);

/// Warns instead, if the trace is too long to list.
void writeItf(const TraceOptions& options, const Model& model, const Trace& trace,
              std::string_view description, Session& session);

} // namespace icm

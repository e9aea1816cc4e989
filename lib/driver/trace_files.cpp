#include "driver/trace_files.h"

#include "evidence/report/itf.h"
#include "evidence/report/json_report.h"
#include "support/text.h"

#include <fmt/core.h>

namespace icm {

void writeItf(const TraceOptions& options, const Model& model, const Trace& trace,
              std::string_view description, Session& session) {
  std::optional<std::string> obstacle =
      fmt::format("the run has {}; see --witness-steps", counted(trace.steps(), "step"));
  if (trace.steps() <= options.style.rows.value_or(DefaultStepsListed))
    obstacle = session.budget.attempt([&] {
      session.write(options.itf,
                    [&](std::ostream& out) { printItf(out, model, trace, description); });
    });
  if (obstacle)
    session.warn({}, fmt::format("'{}' is not written: {}", options.itf, *obstacle));
}

} // namespace icm

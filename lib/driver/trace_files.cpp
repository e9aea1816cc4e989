#include "driver/trace_files.h"

#include "evidence/itf.h"
#include "evidence/json_report.h"
#include "support/text.h"

#include <fmt/core.h>

#include <filesystem>

namespace icm {

void requireDistinctOutputs(const std::vector<std::string>& inputs,
                            const std::vector<std::string>& outputs) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const auto resolved = [&](const std::string& path) {
    return fs::weakly_canonical(fs::absolute(path, ignored), ignored);
  };
  std::set<fs::path> used;
  for (const std::string& path : inputs)
    used.insert(resolved(path));
  for (const std::string& path : outputs) {
    if (path.empty() || path == "-" || fs::is_other(path, ignored))
      continue;
    if (fs::is_directory(path, ignored))
      throw InputError({}, fmt::format("cannot write '{}': it is a directory", path));
    if (!fs::is_directory(resolved(path).parent_path(), ignored))
      throw InputError({}, fmt::format("cannot write '{}': there is no such directory", path));
    if (!used.insert(resolved(path)).second)
      throw InputError({},
                       fmt::format("cannot write '{}': it is also an input or an output", path));
  }
}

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

// `icm compile --emit processes`. It stops before unfolding, so no range is too large for it.
#include "driver/commands.h"
#include "process/printer.h"

#include <fmt/core.h>

#include <ostream>

namespace icm {

int compileToProcesses(const CompileOptions& options, Session& session) {
  for (const auto& [isGiven, name] :
       {std::pair(options.isStrict, "--strict"), std::pair(options.keepsNetwork, "--network"),
        std::pair(options.capacity.has_value(), "--capacity")})
    if (isGiven)
      throw InputError({}, fmt::format("{} does not go with --emit processes", name));
  Input input(options.input, session);
  input.requireNotReplacedBy(options.output.path);
  const std::shared_ptr<const System> system = input.processes();
  session.write(options.output, *system);
  session.diagnostics.stopOnErrors();
  session.out().flush();
  session.err() << summarize(*system) << '\n';
  return Success;
}

} // namespace icm

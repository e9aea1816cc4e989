#include "driver/commands.h"

#include "ir/printer.h"

#include <ostream>

namespace icm {

int compile(const CompileOptions& options, Session& session) {
  if (options.emit == Emit::Processes)
    return compileToProcesses(options, session);
  InputOptions given = options.input;
  given.capacity = options.capacity;
  Input input(given, session);
  input.requireNotReplacedBy(options.output.path);
  const Rendering rendering = render(input, options, session, options.output.hasOrigins);
  session.write(options.output.path, rendering.print);
  session.diagnostics.stopOnErrors();
  session.out().flush();
  session.err() << summarize(*rendering.module) << '\n';
  return Success;
}

} // namespace icm

#include "driver/commands.h"

#include "format/format.h"
#include "support/files.h"
#include "support/output_file.h"
#include "support/text.h"

#include <fmt/core.h>

#include <ostream>

namespace icm {
namespace {

int formatFile(const std::string& path, bool onlyChecks, Session& session) {
  const std::string name = nameOfInput(path);
  const std::string bytes = readBytes(path);
  if (!isSource(addText(session.sources, name, bytes)))
    throw InputError({}, fmt::format("only source can be formatted, and '{}' is not", name));
  const std::string formatted = formatSource(name, bytes, session.sources, session.diagnostics);
  if (onlyChecks && formatted != bytes) {
    session.out() << printable(name) << ": not formatted\n";
    return OneFails;
  }
  if (!onlyChecks && (path == "-" || formatted != bytes))
    session.write(descriptorAt(path) ? identityOf(path) : path, // Replaced, not added to.
                  [&](std::ostream& out) { out << formatted; });
  return Success;
}

} // namespace

int format(const FormatOptions& options, Session& session) {
  int status = Success;
  for (const std::string& given : options.paths) {
    std::error_code ignored;
    const bool isDirectory = given != "-" && std::filesystem::is_directory(given, ignored);
    for (const std::string& path : isDirectory ? findSourceFiles(given) : std::vector{given}) {
      Session own(session.console(), {}); // An error in one file does not stop the others.
      status = std::max(status, own.run([&] { return formatFile(path, options.onlyChecks, own); }));
    }
  }
  return status;
}

} // namespace icm

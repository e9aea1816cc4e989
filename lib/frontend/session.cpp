#include "frontend/session.h"

#include "ir/printer.h"
#include "process/printer.h"
#include "support/memory.h"
#include "support/output_file.h"

#include <unistd.h>

#include <iostream>
#include <sstream>

namespace icm {

Limits defaultLimits() {
  return {.bytes = availableBytes() / 4 * 3};
}

Session::Session(const Console& console, Limits limits)
    : budget(limits, [this](const Progress& progress) { progress_.update(progress); }),
      console_(console), progress_(console.err, console.isTerminal) {}

std::ostream& Session::err() {
  progress_.clear();
  for (const Diagnostic& diagnostic : diagnostics.take())
    print(diagnostic);
  return console_.err;
}

std::ostream& Session::out() {
  err();
  return console_.out;
}

void Session::write(const std::string& path, const Printing& print) {
  if (isStandardOutput(path)) {
    print(out());
    return;
  }
  out().flush(); // The file may be where that goes too.
  try {
    writeWholeFile(path, print);
  } catch (const InputError& error) {
    diagnostics.report(error.diagnostic());
    hasLostFile_ = true;
  }
}

void Session::write(const OutputOptions& output, const Module& module) {
  write(output.path, [&](std::ostream& out) {
    printModule(out, module, output.hasOrigins ? &sources : nullptr);
  });
}

void Session::write(const OutputOptions& output, const System& system) {
  write(output.path, [&](std::ostream& out) {
    printSystem(out, system, output.hasOrigins ? &sources : nullptr);
  });
}

void Session::warn(Span span, std::string message) {
  diagnostics.warning(span, std::move(message));
}

void Session::print(const Diagnostic& diagnostic) {
  std::ostringstream whole; // In one piece, or a launcher may put other output in between.
  printDiagnostic(whole, sources, diagnostic);
  console_.err << whole.view();
  printed_.push_back(diagnostic);
}

int Session::fail(const Diagnostic& diagnostic, int status) {
  err();
  print(diagnostic);
  return status;
}

int Session::run(const std::function<int()>& command) {
  try {
    const int status = command();
    // A reader that has left, as `head` does, wanted no more.
    if (!out().flush() && (&console_.out != &std::cout || !hasLostReader(STDOUT_FILENO)))
      return fail({{}, "cannot write to standard output"}, BadInput);
    return hasLostFile_ ? BadInput : status;
  } catch (const ErrorsReported&) {
    err();
    return BadInput;
  } catch (const InputError& error) {
    return fail(error.diagnostic(), BadInput);
  } catch (const Stopped& stopped) {
    return fail({{}, stopped.what()}, BadInput);
  } catch (const std::bad_alloc&) {
    return fail({{}, "memory ran out"}, BadInput);
  } catch (const std::exception& bug) {
    return fail({{}, std::string("this is a bug in icm: ") + bug.what()}, InternalError);
  }
}

} // namespace icm

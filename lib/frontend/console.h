// The streams of a program.
#pragma once

#include <iosfwd>

namespace icm {

struct Console {
  std::ostream& out;
  std::ostream& err;
  bool isTerminal = false;    ///< Whether `err` is one, and so shows progress.
  std::istream* in = nullptr; ///< For a command that asks questions.
};

/// The process's own standard streams.
Console standardConsole();

} // namespace icm

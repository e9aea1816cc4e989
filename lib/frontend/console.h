// The streams of a program.
#pragma once

#include <iosfwd>
#include <string>
#include <vector>

namespace icm {

struct Console {
  std::ostream& out;
  std::ostream& err;
  bool isTerminal = false;    ///< Whether `err` is one, and so shows progress.
  std::istream* in = nullptr; ///< For a command that asks questions.
};

/// `arguments` leaves out the program's name. It returns the exit status.
using Main = int (*)(const std::vector<std::string>& arguments, const Console& console);

/// Runs a program on the process's own streams and signals, and ends the process.
[[noreturn]] void runAsProcess(Main program, int argc, char** argv);

} // namespace icm

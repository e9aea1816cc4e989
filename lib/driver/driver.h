// The programs, as functions over streams. Each returns its exit status.
#pragma once

#include <iosfwd>
#include <string>
#include <vector>

namespace icm {

struct Console {
  std::ostream& out;
  std::ostream& err;
  bool isTerminal = false; ///< Whether `err` is one, and so shows progress.
};

/// The process's own standard output and standard error.
Console standardConsole();

/// `arguments` leaves out the program's name.
int runIcm(const std::vector<std::string>& arguments, const Console& console);
int runIcmOpt(const std::vector<std::string>& arguments, const Console& console);

} // namespace icm

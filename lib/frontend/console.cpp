#include "frontend/console.h"

#include "frontend/session.h"
#include "support/memory_cushion.h"
#include "support/signals.h"

#include <unistd.h>

#include <cstdlib>
#include <iostream>
#include <tuple>

namespace icm {

void runAsProcess(Main program, int argc, char** argv) {
  resetSignals();
  int status = BadInput;
  try {
    holdMemoryCushion();
    std::ios::sync_with_stdio(false);
    status = program({argv + 1, argv + argc},
                     {std::cout, std::cerr, isatty(STDERR_FILENO) != 0, &std::cin});
    std::cout.flush();
  } catch (const std::bad_alloc&) { // Before there is a Session to say so.
    std::ignore = writeAll(STDERR_FILENO, "error: memory ran out\n");
  }
  std::quick_exit(status); // exit() would wait for a thread that may still be compiling.
}

} // namespace icm

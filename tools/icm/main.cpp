#include "driver/driver.h"

#include <cstdlib>
#include <ostream>

int main(int argc, char** argv) {
  const icm::Console console = icm::standardConsole();
  const int status = icm::runIcm({argv + 1, argv + argc}, console);
  console.out.flush();
  std::quick_exit(status); // exit() would wait for a thread that may still be compiling.
}

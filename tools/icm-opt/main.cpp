#include "driver/driver.h"

int main(int argc, char** argv) {
  return icm::runIcmOpt({argv + 1, argv + argc}, icm::standardConsole());
}

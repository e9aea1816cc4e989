#include "verify/command.h"

int main(int argc, char** argv) {
  return icm::runIcmVerify({argv + 1, argv + argc}, icm::standardConsole());
}

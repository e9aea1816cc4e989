#include "verify/command.h"

int main(int argc, char** argv) {
  icm::runAsProcess(icm::runIcmVerify, argc, argv);
}

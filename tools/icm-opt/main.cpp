#include "driver/driver.h"

int main(int argc, char** argv) {
  icm::runAsProcess(icm::runIcmOpt, argc, argv);
}

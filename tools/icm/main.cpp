#include "driver/driver.h"

int main(int argc, char** argv) {
  icm::runAsProcess(icm::runIcm, argc, argv);
}

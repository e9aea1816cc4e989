#include "support/signals.h"

#include <csignal>

namespace icm {
namespace {

/// Not SIG_IGN, which children would inherit.
void disregard(int number) {
  std::signal(number, [](int) {});
}

} // namespace

void resetSignals() {
  std::signal(SIGPIPE, SIG_DFL);
  std::signal(SIGCHLD, SIG_DFL);
  disregard(SIGXFSZ);
}

void outliveReaders() {
  disregard(SIGPIPE);
}

} // namespace icm

#pragma once

#include "ir/faults.h"

namespace icm::promela {

constexpr uint32_t DefaultRoom = 16;

/// The options that change what a model is lowered to.
struct Setting {
  Faults faults = Faults::Perfect;
  std::optional<uint32_t> capacity;
  bool isUnbounded = false;
  /// For what has no bound: processes of one type, and further messages in an inspected channel.
  uint32_t room = DefaultRoom;
};

} // namespace icm::promela

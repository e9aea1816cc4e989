#pragma once

#include "ir/faults.h"

namespace icm::promela {

constexpr uint32_t DefaultRoom = 16;
/// `check` tries pools from the first size to the second, unless it is given a room.
constexpr uint32_t LeastPoolSize = 8;
constexpr uint32_t MostPoolSize = 64;

/// The options that change what a model is lowered to.
struct Setting {
  Faults faults = Faults::Perfect;
  std::optional<uint32_t> capacity;
  bool isUnbounded = false;
  uint32_t windowRoom =
      DefaultRoom; ///< For more messages than an unbounded window is declared with.
  uint32_t poolSize = DefaultRoom;

  bool operator==(const Setting&) const = default;
};

} // namespace icm::promela

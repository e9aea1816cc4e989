// Programs that use all that docs/semantics.md speaks of: several processes, shared instances,
// `choose`, marks and compared variables. Each depends only on its seed.
#pragma once

#include "machines.h"

namespace icm::test {

struct CheckedProgram {
  std::string code;
  std::vector<std::string> properties; ///< None has `X`. The last is `assertions`.

  /// The code, with these of its properties as checks.
  [[nodiscard]] std::string with(std::span<const std::string> checks) const;
  [[nodiscard]] std::string withAll() const { return with(properties); }
};

/// The seed also picks the faults: each of the three, and then a mix.
CheckedProgram randomCheckedProgram(uint32_t seed);

} // namespace icm::test

// Checks what every pass may assume of the IR and must leave true.
#pragma once

#include "ir/machine.h"

#include <string_view>

namespace icm {

/// A broken invariant is a bug in `producer`, not bad input: these throw std::logic_error.
void verify(const Machine& machine, std::string_view producer);
void verify(const Network& network, std::string_view producer);

} // namespace icm

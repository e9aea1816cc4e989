// The two engines, with their default settings.
#pragma once

#include "methods/engine/engines.h"

namespace icm::test {

constexpr EngineOptions Interpreted{EngineKind::Interpreter};
constexpr EngineOptions Compiled{EngineKind::Jit};

} // namespace icm::test

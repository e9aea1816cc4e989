// The two engines, with their default settings, and with others.
#pragma once

#include "methods/engine/engines.h"

namespace icm::test {

constexpr EngineOptions Interpreted{EngineKind::Interpreter};
constexpr EngineOptions Compiled{EngineKind::Jit};

/// Null unless the tests run under mpirun.
inline Job* sharedJob = nullptr;

/// The same, with every round shared among threads, and among the ranks that there are.
inline EngineOptions shared(EngineOptions engine, unsigned threads = 2) {
  engine.threads = threads;
  engine.leastToShare = 0;
  engine.job = sharedJob;
  return engine;
}

} // namespace icm::test

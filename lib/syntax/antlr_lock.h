#pragma once

#include <mutex>

namespace icm {

/// All lexers and parsers share ANTLR's caches, which its runtime 4.9 changes partly without a lock
/// (https://github.com/antlr/antlr4/issues/3332).
inline std::mutex& antlrMutex() {
  static std::mutex mutex;
  return mutex;
}

} // namespace icm

#include "explore/engine/code_generator.h"

#include "support/files.h"

#include <dlfcn.h>

#include <stdexcept>

namespace icm {

std::unique_ptr<CodeGenerator> loadCodeGenerator() {
  // Never unloaded: LLVM's static objects do not survive that.
  void* plugin = dlopen((installationRoot() / ICM_JIT_PLUGIN).c_str(), RTLD_LAZY);
  void* entry = plugin != nullptr ? dlsym(plugin, "icmMakeCodeGenerator") : nullptr;
  if (entry == nullptr)
    throw std::runtime_error(dlerror());
  return std::unique_ptr<CodeGenerator>(reinterpret_cast<decltype(&icmMakeCodeGenerator)>(entry)());
}

} // namespace icm

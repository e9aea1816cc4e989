#include "methods/engine/code_generator.h"

#include "support/files.h"
#include "support/memory.h"

#include <dlfcn.h>

#include <atomic>
#include <stdexcept>

namespace icm {
namespace {

/// Each is over twice what LLVM 19 maps.
constexpr uint64_t MappedByFunction = uint64_t{3} << 20;
constexpr uint64_t MappedByBranch = uint64_t{24} << 10;

void requireRoom(uint64_t bytes, uint64_t code = 0) {
  if (mappableBytes(code).value_or(bytes) < bytes)
    throw std::runtime_error("ulimit leaves it too little memory");
}

} // namespace

void requireRoomToCompile(uint64_t branches) {
  requireRoom(MappedByFunction + (MappedByBranch * branches));
}

std::unique_ptr<CodeGenerator> loadCodeGenerator() {
  static std::atomic<bool> isLoaded = false;
  const std::filesystem::path path = installationRoot() / ICM_JIT_PLUGIN;
  std::error_code isMissing;
  if (const uint64_t size = file_size(path, isMissing); !isLoaded && !isMissing)
    requireRoom(MappedByFunction, size); // Its static objects allocate as it loads.
  // Never unloaded: LLVM's static objects do not survive that.
  void* plugin = dlopen(path.c_str(), RTLD_LAZY);
  void* entry = plugin != nullptr ? dlsym(plugin, "icmMakeCodeGenerator") : nullptr;
  if (entry == nullptr)
    throw std::runtime_error(dlerror());
  isLoaded = true;
  return std::unique_ptr<CodeGenerator>(reinterpret_cast<decltype(&icmMakeCodeGenerator)>(entry)());
}

} // namespace icm

#include "engine/code_generator.h"

#include "support/files.h"

#include <dlfcn.h>

#include <future>
#include <stdexcept>

namespace icm {
namespace {

/// Not static: exit() must wait for it before it destroys LLVM's static objects.
thread_local std::future<std::unique_ptr<CodeGenerator>> loadedAhead;

std::unique_ptr<CodeGenerator> load() {
  // Never unloaded: LLVM's static objects do not survive that.
  void* plugin = dlopen((installationRoot() / ICM_JIT_PLUGIN).c_str(), RTLD_LAZY);
  void* entry = plugin != nullptr ? dlsym(plugin, "icmMakeCodeGenerator") : nullptr;
  if (entry == nullptr)
    throw std::runtime_error(dlerror());
  return std::unique_ptr<CodeGenerator>(reinterpret_cast<decltype(&icmMakeCodeGenerator)>(entry)());
}

/// Most of the time that a first function takes goes into paging LLVM in.
std::unique_ptr<CodeGenerator> loadAndWarmUp() {
  std::unique_ptr<CodeGenerator> generator = load();
  generator->compile(StretchCode{{{.isEntry = true, .branches = {{.change = {.steps = 1}}}}}});
  return generator;
}

} // namespace

std::unique_ptr<CodeGenerator> loadCodeGenerator() {
  return loadedAhead.valid() ? loadedAhead.get() : load();
}

bool loadCodeGeneratorAhead() {
  if (!loadedAhead.valid())
    loadedAhead = std::async(loadAndWarmUp);
  return loadedAhead.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
}

} // namespace icm

#include "engine/engines.h"

#include <fmt/core.h>

#include <utility>

namespace icm {
namespace {

/// Roughly what LLVM needs to load and to compile one function.
constexpr uint64_t CompilerBytes = uint64_t{64} << 20;

} // namespace

void Engines::withGenerator(uint64_t branches, Budget& budget, const std::function<void()>& task) {
  const bool isOptional = !isEager();
  budget.poll();
  try {
    if (isOptional)
      budget.reserve(CompilerBytes);
    if (!generator_)
      generator_ = loadCodeGenerator();
    task();
    compiledBranches_ += BranchesPerFunction + branches;
  } catch (const std::runtime_error& error) {
    if (!isOptional)
      throw Stopped(fmt::format("the JIT failed ({}); try --engine interpreter", error.what()));
    isBroken_ = true;
  }
}

void Engines::considerLoadingAhead(Budget& budget) {
  if (options.kind != EngineKind::Auto || options.threads == 1 || isBroken_ || mayCompile() ||
      interpretedSteps < options.loadAheadAfter)
    return;
  if (!std::exchange(isLoadingAhead_, true))
    isBroken_ = budget.attempt([&] { budget.reserve(CompilerBytes); }).has_value();
  isLoadedAhead_ = !isBroken_ && loadCodeGeneratorAhead();
}

const char* Engines::name() const {
  if (compiledBranches_ > 0)
    return "jit";
  return hasRun ? "interpreter" : "none";
}

} // namespace icm

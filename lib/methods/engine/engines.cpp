#include "methods/engine/engines.h"

#include <fmt/core.h>

#include <utility>

namespace icm {
namespace {

/// Roughly what LLVM needs to load and to compile one function.
constexpr uint64_t CompilerBytes = uint64_t{64} << 20;

/// Keeps an Engines that is done from waiting for code that it no longer needs. Not static: exit()
/// must wait for it before it destroys LLVM's static objects.
thread_local Engines::Promised lastAside;

bool isReady(const Engines::Promised& promised) {
  return promised.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
}

} // namespace

void Engines::withGenerator(uint64_t branches, Budget& budget, const std::function<void()>& task) {
  const bool isOptional = !isEager();
  budget.poll();
  try {
    if (isOptional)
      budget.reserve(CompilerBytes);
    if (aside_.valid())
      aside_.wait();
    if (!*generator_)
      *generator_ = loadCodeGenerator();
    requireRoomToCompile(branches);
    task();
    compiledBranches_ += BranchesPerFunction + branches;
  } catch (const std::runtime_error& error) {
    if (!isOptional)
      throw Stopped(fmt::format("the JIT failed ({}); try --engine interpreter", error.what()));
    isBroken_ = true;
  }
}

bool Engines::mayCompileAside() const {
  return !isBroken_ && interpretedSteps >= options.loadAsideAfter &&
         (!aside_.valid() || isReady(aside_));
}

Engines::Promised Engines::compileAside(StretchCode code, Budget& budget) {
  isBroken_ = budget.attempt([&] { budget.reserve(CompilerBytes); }).has_value();
  if (isBroken_)
    return {};
  auto job = [shared = generator_, before = std::move(lastAside),
              code = std::move(code)]() mutable -> StretchFunction {
    before = {}; // The last owner waits for it, which is better done on this thread.
    const auto generator = std::move(shared);
    try {
      if (!*generator)
        *generator = loadCodeGenerator();
      return (*generator)->compile(code);
    } catch (const std::exception&) {
      return nullptr;
    }
  };
  return aside_ = lastAside = std::async(std::move(job));
}

std::optional<StretchFunction> Engines::collect(const Promised& promised) {
  if (!isReady(promised))
    return std::nullopt;
  if (promised.get() == nullptr)
    isBroken_ = true;
  else
    compiledBranches_ += BranchesPerFunction;
  return promised.get();
}

const char* Engines::name() const {
  if (compiledBranches_ > 0)
    return "jit";
  return hasRun ? "interpreter" : "none";
}

} // namespace icm

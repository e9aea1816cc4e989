#include "explore/engine.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

constexpr uint64_t Never = std::numeric_limits<uint64_t>::max();

/// Roughly what LLVM needs to load and to compile one region.
constexpr uint64_t CompilerBytes = uint64_t{64} << 20;

} // namespace

Engine::Engine(const FoldPlan& plan, Interpreter& interpreter, EngineContext& context,
               Budget& budget)
    : plan_(plan), interpreter_(interpreter), context_(context), budget_(budget),
      regions_(plan.regionCount()) {
  context.hasRun = true;
  if (context.options.kind == EngineKind::Interpreter)
    std::ranges::fill(regions_, Region{.promoteAt = Never});
}

uint64_t Engine::movesIn(uint32_t region) const {
  return 1 + plan_.firstMove[plan_.firstStateOf(region + 1)] -
         plan_.firstMove[plan_.firstStateOf(region)];
}

void Engine::promote(uint32_t index) {
  const EngineOptions& options = context_.options;
  Region& region = regions_[index];
  const bool isOptional = options.kind == EngineKind::Auto || region.code != nullptr ||
                          compiledMoves_ >= options.eagerMoves;
  const bool pays = region.steps >= options.compileAfter * movesIn(index) &&
                    (context_.generator || budget_.progress().steps >= options.loadAfter);
  if (isOptional && !pays) {
    region.promoteAt = region.steps + options.compileAfter;
    return;
  }
  compiledMoves_ += movesIn(index);
  budget_.poll();
  const uint64_t optimiseAt = options.optimiseAfter * movesIn(index);
  const bool optimises = region.steps >= optimiseAt;
  region.promoteAt = optimises ? Never : optimiseAt;
  try {
    if (isOptional)
      budget_.reserve(CompilerBytes);
    if (!context_.generator)
      context_.generator = loadCodeGenerator();
    region.code = context_.generator->compile(plan_, index, optimises);
    context_.hasRunCompiledCode = true;
  } catch (const std::runtime_error& error) {
    if (!isOptional)
      throw Stopped(fmt::format("the JIT failed ({}); try --engine interpreter", error.what()));
    region.promoteAt = Never;
  }
}

StateId Engine::run(StateId state) {
  const uint64_t& steps = interpreter_.registers[FoldPlan::Steps];
  for (;;) {
    const uint32_t index = plan_.regionOf(state);
    Region& region = regions_[index];
    if (region.steps >= region.promoteAt)
      promote(index);
    const uint64_t before = steps;
    state = region.code != nullptr
                ? region.code(state, interpreter_.registers.data(), interpreter_.cells.data())
                : interpreter_.runRegion(state);
    region.steps += steps - before;
    budget_.countSteps(steps - before);
    if ((state & FoldPlan::Paused) != 0 || plan_.regionOf(state) == index)
      return state;
  }
}

} // namespace icm

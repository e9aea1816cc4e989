// Runs stretches, region by region, on the interpreter or on compiled code.
//
// A region moves up a tier (interpreted, compiled quickly, optimised) once the time spent in it
// would have paid for that. Every tier takes the same steps and pauses at the same places, so the
// choice never shows in a verdict or a witness.
#pragma once

#include "explore/code_generator.h"
#include "explore/fold_planner.h"
#include "explore/interpreter.h"

namespace icm {

enum class EngineKind : uint8_t { Auto, Jit, Interpreter };

struct EngineOptions {
  EngineKind kind = EngineKind::Auto;
  FoldLayout layout;
  /// Steps in a region, for each of its moves, after which it is compiled, and then optimised.
  uint64_t compileAfter = 4'000;
  uint64_t optimiseAfter = 150'000;
  /// Steps in all that it takes to pay for loading LLVM.
  uint64_t loadAfter = 8'000'000;
  /// EngineKind::Jit compiles a region before its first step, up to this many moves in each fold;
  /// past that, as Auto does. Millions of states that each run once would take minutes to compile.
  uint64_t eagerMoves = 50'000;
};

/// What the engines of all the folds of one check share.
struct EngineContext {
  EngineOptions options;
  std::unique_ptr<CodeGenerator> generator;
  bool hasRun = false;
  bool hasRunCompiledCode = false;
};

class Engine {
public:
  Engine(const FoldPlan& plan, Interpreter& interpreter, EngineContext& context, Budget& budget);

  /// Runs a stretch until it ends or pauses. With EngineKind::Jit, throws Stopped if LLVM fails.
  StateId run(StateId state);

private:
  struct Region {
    RegionCode code = nullptr;
    uint64_t steps = 0;
    uint64_t promoteAt = 0;
  };

  [[nodiscard]] uint64_t movesIn(uint32_t region) const;
  void promote(uint32_t index);

  const FoldPlan& plan_;
  Interpreter& interpreter_;
  EngineContext& context_;
  Budget& budget_;
  std::vector<Region> regions_;
  uint64_t compiledMoves_ = 0;
};

} // namespace icm

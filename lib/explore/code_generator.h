// What icm asks of the JIT. The JIT is a plugin (lib/jit), loaded on first use, so that a run that
// compiles nothing does not pay for loading LLVM.
#pragma once

#include "explore/fold_plan.h"

#include <iosfwd>
#include <memory>

namespace icm {

/// Does what Interpreter::runRegion does.
using RegionCode = StateId (*)(StateId state, uint64_t* registers, uint32_t* cells);

/// Its methods throw std::runtime_error if LLVM fails.
class CodeGenerator {
public:
  virtual ~CodeGenerator() = default;

  /// The code lives as long as this object.
  virtual RegionCode compile(const FoldPlan& plan, uint32_t region, bool optimise) = 0;
  /// Writes the LLVM IR of every region.
  virtual void print(const FoldPlan& plan, std::ostream& out) = 0;
};

/// Throws std::runtime_error if the plugin cannot be loaded.
std::unique_ptr<CodeGenerator> loadCodeGenerator();

} // namespace icm

/// The plugin's one entry point. The caller owns the result.
extern "C" [[gnu::visibility("default")]] icm::CodeGenerator* icmMakeCodeGenerator();

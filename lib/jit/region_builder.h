// Generates the LLVM function for one region of a FoldPlan: a block for each control state, the
// registers in locals that the optimiser keeps in machine registers, and stretches as native loops.
#pragma once

#include "explore/fold_plan.h"

namespace llvm {
class Function;
class Module;
} // namespace llvm

namespace icm {

/// The function has the type RegionCode.
llvm::Function* buildRegion(llvm::Module& module, const FoldPlan& plan, uint32_t region);

} // namespace icm

// Generates the LLVM function for the steps of a packed search: for each process in turn, a jump on
// its state, then on the head of a channel, to code that writes deltas.
#pragma once

#include "methods/engine/step_code.h"

namespace llvm {
class Function;
class Module;
} // namespace llvm

namespace icm {

/// The function has the type StepFunction.
llvm::Function* buildFunction(llvm::Module& module, const StepCode& code);

} // namespace icm

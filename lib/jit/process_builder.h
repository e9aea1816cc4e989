// Builds the LLVM function for the code of one process.
#pragma once

#include "methods/engine/process_code.h"

namespace llvm {
class Function;
class Module;
} // namespace llvm

namespace icm {

/// It is a ProcessFunction.
llvm::Function* buildFunction(llvm::Module& module, const ProcessCode& code);

} // namespace icm

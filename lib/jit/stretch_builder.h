// Generates the LLVM function for the blocks of a stretch.
#pragma once

#include "methods/engine/stretch_code.h"

namespace llvm {
class Function;
class Module;
} // namespace llvm

namespace icm {

/// The function has the type StretchFunction.
llvm::Function* buildFunction(llvm::Module& module, const StretchCode& code);

} // namespace icm

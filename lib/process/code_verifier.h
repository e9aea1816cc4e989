// The part of the verifier that checks one process by itself: its memory, the operands of each
// instruction, and where control may go.
#pragma once

#include "process/expression_verifier.h"

namespace icm {

/// Throws Flaw.
void verifyCode(const Process& process, ExpressionVerifier& expressions);

} // namespace icm

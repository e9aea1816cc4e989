// Compiles the statements and expressions of one actor. It inlines the procedures that the actor
// runs itself, and takes each call out of its expression.
#pragma once

#include "lower/code_builder.h"

namespace icm {

/// With `hasBoot`, a process waits to be started.
Code compileActor(const Actor& actor, Target& target, SizeGuard& guard, bool hasBoot);

} // namespace icm

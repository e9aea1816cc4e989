// From the typed program to processes. Each process and each instance gets a list of instructions,
// with the calls that it runs itself inlined. If there are `init` blocks, a last process runs them
// and then starts the others.
#pragma once

#include "ir/size_guard.h"
#include "process/system.h"
#include "sema/program.h"

namespace icm {

/// Throws InputError if the code is too large. If it `isForProofs`, instances also serve the calls
/// that prove them counters.
std::unique_ptr<System> lower(const std::shared_ptr<const Program>& program, SizeGuard guard,
                              bool isForProofs = false);

} // namespace icm

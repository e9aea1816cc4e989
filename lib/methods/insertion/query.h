// Reads the configuration that `icm divergent --query` asks about.
#pragma once

#include "ir/machine.h"

namespace icm {

/// `STATE CHANNEL: MESSAGE... CHANNEL: MESSAGE...`, as a machine that starts there. Throws
/// InputError.
Machine readQuery(const SourceFile& query, const Machine& machine);

} // namespace icm

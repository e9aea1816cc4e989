// A trace in the Informal Trace Format of Apalache and Quint (docs/traces.md#itf).
#pragma once

#include "evidence/trace/trace.h"

#include <iosfwd>

namespace icm {

/// Throws Stopped if a limit leaves a gap in the trace.
void printItf(std::ostream& out, const Model& model, const Trace& trace,
              std::string_view description);

} // namespace icm

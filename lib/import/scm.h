// McScM's input, .scm (docs/importing.md). scm_syntax and scm_expressions read it, scm_variables
// unfolds each automaton's variables into its states, and scm_contents makes probes of the regular
// expressions.
#pragma once

#include "ir/machine.h"
#include "support/diagnostics.h"

namespace icm {

/// Every state has a mark, `AUTOMATON.STATE`, and each bracket of `bad_states` is a probe for the
/// mark `bad`. Throws InputError.
Network importScm(const SourceFile& file, Diagnostics& diagnostics);

bool looksLikeScm(const SourceFile& file);

} // namespace icm

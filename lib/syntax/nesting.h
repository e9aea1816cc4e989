// ANTLR and every later phase recurse on the shape of the source, so its depth is bounded on the
// tokens, before any of them runs.
#pragma once

#include "syntax/token_spans.h"

namespace icm {

/// Throws InputError past a limit. Leaves `tokens` filled.
void checkNesting(antlr4::BufferedTokenStream& tokens, const TokenSpans& spans);

} // namespace icm

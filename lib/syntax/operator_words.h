// `GF` and `FG` are operators of `ltl`, and may be names too. These would parse either way:
//
//   GF - 1 == p.x     GF[0].done     GF(1) == p.x
//
// They name something in a program of the first release, so they still do.
#pragma once

#include <antlr4-runtime.h>

namespace icm {

/// Makes those tokens identifiers.
void settleOperatorWords(antlr4::BufferedTokenStream& tokens);

} // namespace icm

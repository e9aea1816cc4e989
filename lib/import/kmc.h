// The two forms of KMC's input (docs/importing.md): automata, which are also ChorGram's, and
// session types.
//
//   .outputs .state graph                    C: rec x . S!req; { S?retry; x, S?ok; end }
//   q0 1 ! hello q1 .marking q0 .end
//
// Each peer becomes an automaton, and each ordered pair that talks gets a perfect channel.
#pragma once

#include "ir/machine.h"

namespace icm {

/// Every state has a mark, `PEER.STATE`. Throws InputError.
Network importKmc(const SourceFile& file);

bool looksLikeKmc(const SourceFile& file);

} // namespace icm

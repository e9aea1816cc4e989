// A certificate names states and edges by number. The icm of commit 420aa81, which wrote format 1
// too, made another product of some programs: any step ended a mark, and an echo halted every
// process. Its certificates are checked on that product, but only for a property that cannot tell
// it from the right one. So its wrong verdicts are rejected.
#pragma once

#include "frontend/input.h"

namespace icm::proof {

/// `network` is the module of `input`. Nothing if `property` may tell the two apart.
std::optional<Network> earlierNetworkFor(const Property& property, const Input& input,
                                         const Network& network);

} // namespace icm::proof

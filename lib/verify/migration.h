// A certificate names states and edges by number, and the first release made another product of
// some programs: any step ended a mark, a variable had its initialiser's value from the start, and
// an echo halted every process. A proof about that product says nothing of the program. So if a
// claim is right there, `icm` is asked to prove it again, and that proof is checked like any other.
//
// No verdict rests on this file: it only decides whether to ask.
#pragma once

#include "verify/text.h"

namespace icm::proof {

/// The network that the first release had for `input`, whose module is `today`.
Network firstReleaseNetwork(const Input& input, const Network& today);

/// The claims that `icm check` makes for `properties`. Throws InputError if it cannot be run.
std::vector<Claim> proveAgain(const Input& input, const InputOptions& options,
                              std::optional<uint32_t> capacity, std::vector<std::string> properties,
                              Session& session);

} // namespace icm::proof

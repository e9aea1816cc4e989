// Networks whose processes are independent enough for partial-order reduction to matter, and
// entangled often enough for it to go wrong. Each depends only on its seed.
#pragma once

#include "machines.h"

namespace icm::test {

/// They have the marks p and q. Odd seeds are compiled from source, with calls and `choose`.
Network randomPeers(uint32_t seed);

/// The source of such a network. It has the marks n0.m and n1.m.
std::string randomPeersProgram(uint32_t seed);

/// Adds probes for the mark `bad`.
void addRandomProbes(Network& network, Dice& dice);

} // namespace icm::test

// Parts of a product that is too large to write down.
#pragma once

#include "verify/runs.h"

namespace icm::proof {

/// An edge of the product: the number of a state that is already listed, and one of its edges.
using Link = std::pair<StateId, uint32_t>;

/// Only the initial state and those that `links` lead to have their edges. The rest have RimMark.
Automaton productWithin(std::span<const Link> links, const Network& network, Budget& budget);

/// As much as `run` visits. The origins of its edges are `agents`.
Automaton productAlong(const Run& run, const Network& network, Agents& agents, Budget& budget);

} // namespace icm::proof

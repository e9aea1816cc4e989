// Checks a regular invariant: for each state, a set of contents, such that steps stay within the
// sets and no set holds what is sought.
//
// The channels that are not forgotten are one word, with a separator after each. A set has the
// words that can be read from its node. A lossy channel loses a message as it is written, or never,
// which reaches the same contents. A capacity is ignored, which only adds runs.
#pragma once

#include "verify/problem.h"

namespace icm::proof {

struct Invariant {
  static constexpr MessageId Separator = NoId;

  std::vector<std::map<MessageId, uint32_t>> nodes; ///< Where each letter leads.
  std::vector<uint32_t> nodeOfState;                ///< NoId for the empty set.
};

void checkInvariant(const Problem& problem, const Invariant& invariant, Budget& budget);

} // namespace icm::proof

// Checks a list of configurations that stands for all that a sought run could visit, with ranks
// that leave it no way to go on for ever.
//
// A listed configuration *covers* another if it can do all that the other can: it has less in a
// channel with insertion errors, more in a lossy one, and the same in a perfect one. For a
// deadlock, less will not do.
#pragma once

#include "verify/problem.h"

namespace icm::proof {

struct Listed {
  Configuration configuration;
  uint32_t rank = 0;
  std::vector<uint32_t> covers; ///< For each successor, the index of one that covers it.
};

/// Whether a threshold or a dead state rules it out.
bool isDoomed(const Problem& problem, const Configuration& configuration);

/// Visits those that are not doomed, by the order of the edges.
void forEachSuccessor(const Problem& problem, const Configuration& source,
                      const std::function<void(const Configuration&)>& visit);

/// Whether it is a deadlock, or can lose its way to one.
bool mayBeStuck(const Problem& problem, const Configuration& configuration);

/// The first must cover the initial configuration.
void checkConfigurations(const Problem& problem, size_t count,
                         const std::function<Listed(size_t)>& listed, Budget& budget);

} // namespace icm::proof

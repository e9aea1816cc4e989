// An upward-closed set of configurations, given by its minimal ones.
//
// They are kept in a trie for each control state, as words whose letters are pairs of a channel and
// a message. A query walks only the branches that are subwords of what it asks about.
#pragma once

#include "ir/faults.h"
#include "support/budget.h"

namespace icm {

class UpwardSet {
public:
  UpwardSet(uint32_t stateCount, Budget& budget) : budget_(budget), roots_(stateCount, NoId) {}

  /// Adds the configuration and all above it. False if it was in the set already.
  bool insert(StateId state, const Contents& contents, uint32_t tag = 0);
  /// The tag of an inserted configuration that is below this one, or NoId.
  uint32_t find(StateId state, const Contents& contents);

private:
  struct Branch {
    uint64_t letter = 0;
    uint32_t firstChild = NoId;
    uint32_t sibling = NoId;
    uint32_t shortestRest = NoId; ///< Letters from here to the nearest end of a word.
    uint32_t tag = NoId;
  };

  uint32_t findSubword(uint32_t root);
  uint32_t addBranch(Branch branch);

  Budget& budget_;
  std::vector<uint32_t> roots_;
  std::vector<Branch> branches_;
  std::vector<uint64_t> word_;
  std::vector<std::pair<uint32_t, size_t>>
      pending_; ///< A branch, and how much of the word it took.
};

} // namespace icm

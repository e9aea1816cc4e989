// Who takes a step, which is what fairness needs to know beyond its label.
#pragma once

#include "ir/automata.h"

#include <absl/container/inlined_vector.h>

#include <map>

namespace icm {

struct FairBranch {
  ComponentId component = 0;
  uint32_t number = 0; ///< As Label::fairBranch().

  auto operator<=>(const FairBranch&) const = default;
  template <class Hash>
  friend Hash AbslHashValue(Hash hash, const FairBranch& branch) { // NOLINT(*-identifier-naming)
    return Hash::combine(std::move(hash), branch.component, branch.number);
  }
};

/// Ascending. One step may enter several, if a `choose` stands in a branch.
using FairBranches = absl::InlinedVector<FairBranch, 2>;

struct Agent {
  /// A handshake is a step of the side that offers it. An instance moves only while its caller
  /// waits, so to be fair to each component is to be fair to each process.
  ComponentId mover = 0;
  FairBranches branches;
  bool holdsRun = false; ///< It is in the middle of an atomic block, so no other has a step.
};

/// Numbers the agents of a graph. Each edge of that has such a number as its `origin`.
class Agents {
public:
  uint32_t intern(const Agent& agent);
  [[nodiscard]] const Agent& of(const Edge& edge) const { return all_[edge.origin]; }

private:
  std::vector<Agent> all_;
  std::map<std::tuple<ComponentId, FairBranches, bool>, uint32_t> ids_;
};

/// For a flat machine, which is one process. It sets the origins of the edges.
Agents assignAgents(Graph& graph);

} // namespace icm

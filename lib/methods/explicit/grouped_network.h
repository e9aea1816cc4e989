// A network as Tables: each group of automata that handshakes join is multiplied out and minimised.
// Unlike passes/separate.h it keeps every step, so that a run of the groups is one of the network,
// step for step.
#pragma once

#include "methods/explicit/packed_run.h"
#include "methods/explicit/tables.h"
#include "passes/quotient.h"

namespace icm {

class GroupedNetwork {
public:
  struct Options {
    Viewpoint viewpoint;
    bool seeksDeadlock = false;
    bool reduces = false; ///< Then no group may take long to multiply. See also `mayMix_`.
  };

  /// Null if a group is too large, or the groups do not move on their own. Probes are ignored.
  /// `network` must outlive the result.
  static std::unique_ptr<GroupedNetwork> make(const Network& network, const Options& options,
                                              const Rules& rules, Budget& budget);

  [[nodiscard]] Tables& tables() const { return *tables_; }
  [[nodiscard]] ProcessId groupOf(ComponentId id) const { return groupOf_[id]; }
  MappedRun mapRun(const Layout& layout, const PackedRun& found, Budget& budget) const;

private:
  struct Group {
    std::vector<ComponentId> members;
    Product product;
    Quotient minimal;
  };

  explicit GroupedNetwork(const Network& network)
      : network_(network), groupOf_(network.components.size()) {}
  /// `part` has the vocabulary of the network.
  bool addGroup(std::vector<ComponentId> members, Network& part, const Options& options,
                Budget& budget);

  const Network& network_;
  /// Whether a group may have several processes even with reduction. That saves little beside
  /// atomic blocks, and is not needed to keep the space finite.
  bool mayMix_ = false;
  Tuple initial_;
  std::vector<Group> groups_;
  std::vector<ProcessId> groupOf_;
  std::unique_ptr<Tables> tables_;
};

} // namespace icm

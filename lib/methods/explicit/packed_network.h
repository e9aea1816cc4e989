// A network as the processes of a packed search: each group of automata that handshakes join is
// multiplied out and minimised. Unlike passes/separate.h it keeps every step, so that a run of the
// groups is one of the network, step for step.
#pragma once

#include "methods/explicit/packed_task.h"
#include "passes/quotient.h"
#include "product/product.h"

namespace icm {

class PackedNetwork {
public:
  /// Nothing if a group is too large, or the groups do not move on their own. With no `goal`, the
  /// task is to find a deadlock. `network` must have no probes, and must outlive the result.
  static std::unique_ptr<PackedNetwork> make(const Network& network, const Formula* goal,
                                             Budget& budget);

  /// Valid for as long as this object.
  [[nodiscard]] const PackedTask& task() const { return task_; }
  /// The part of the product that a run goes through. `run.segment` becomes one of that part.
  Product mapWitness(PackedRun& run, Budget& budget) const;

private:
  struct Group {
    std::vector<ComponentId> members;
    Product product;
    Quotient minimal;
  };

  explicit PackedNetwork(const Network& network) : network_(network) {}
  bool addGroup(std::vector<ComponentId> members, const MarkNames& visible, Budget& budget);

  const Network& network_;
  Tuple initial_;
  std::vector<Group> groups_;
  PackedTask task_;
};

} // namespace icm

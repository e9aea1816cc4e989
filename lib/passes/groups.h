// Splits the components of a network into groups that have something in common.
#pragma once

#include "product/network_moves.h"

namespace icm {

class Groups {
public:
  /// At first each component is alone.
  explicit Groups(const Network& network);

  void joinByHandshakes();
  /// A timeout depends on all channels.
  void joinByChannels();
  /// Joins the components that have any of these marks.
  void joinByMarks(const MarkNames& marks);

  /// Each is ascending.
  std::vector<std::vector<ComponentId>> list();

private:
  ComponentId leaderOf(ComponentId id);
  /// Joins `id` to the group of `first`, or makes it `first` if that is NoId.
  void join(ComponentId& first, ComponentId id);
  /// `keyOf` gives a number below `keyCount`, or NoId.
  void joinByLabels(size_t keyCount, uint32_t (*keyOf)(const Label&));

  const Network& network_;
  std::vector<ComponentId> leader_;
};

} // namespace icm

// A run as the explicit search finds it. Each subject maps it to a run of a machine.
#pragma once

#include "ir/run.h"
#include "methods/explicit/successors.h"
#include "product/product.h"

namespace icm {

using PackedConfiguration = std::vector<uint64_t>;

struct PackedRun {
  /// With `edges` for its steps, one for one.
  [[nodiscard]] Witness witnessWith(std::span<const EdgeId> edges) const {
    Witness witness;
    for (size_t index = 0; index < steps.size(); ++index) {
      Segment& segment = index < loopStart ? witness.prefix : witness.loop;
      for (const ChannelId channel : steps[index].losses)
        segment.faults.push_back({segment.steps, channel, 0});
      if (const std::optional<uint32_t>& fault = steps[index].fault)
        segment.faults.push_back({segment.steps, steps[index].label.channel, *fault});
      segment.edges.push_back(edges[index]);
      ++segment.steps;
    }
    for (const ChannelId channel : finalLosses)
      witness.prefix.faults.push_back({witness.prefix.steps, channel, 0});
    return witness;
  }

  std::vector<PackedConfiguration> configurations; ///< One more than there are steps.
  std::vector<PackedStep> steps;
  size_t loopStart = 0;               ///< The number of steps, if there is no loop.
  std::vector<ChannelId> finalLosses; ///< Of heads, which leave it stuck or at its goal.
};

/// A run, and a part of a product that has it.
struct MappedRun {
  Product part;
  Witness witness;
};

} // namespace icm

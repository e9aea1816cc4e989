// When a configuration has no step. A loss is not a step, so an edge counts as enabled on a lossy
// channel only if it would be on a perfect one.
#pragma once

#include "ir/run.h"

namespace icm {

/// What one channel must hold for all the edges of a state that use it to be blocked.
struct Blockage {
  ChannelId channel = 0;
  std::vector<MessageId> read;   ///< None of these may be the head. Ascending.
  std::vector<MessageId> tested; ///< Each must occur. Ascending.
  bool mustHoldOne = false;
  bool mustBeFull = false;

  /// How many messages a lossy channel must lose from its head first; nothing if it cannot block.
  [[nodiscard]] std::optional<uint32_t> lossesToBlock(Word content, const Rules& rules) const;
  /// The same question, where any messages may stand behind `start`.
  [[nodiscard]] bool mayBlockBehind(Word start, const Rules& rules) const;
};

/// For the edges of one state. Nothing if one of them is always enabled.
std::optional<std::vector<Blockage>> blockagesOf(std::span<const Edge> edges, const Rules& rules);

/// Adds to a finite run the losses that leave it with no step. False if none do.
bool endStuck(const Graph& graph, const Rules& rules, Witness& witness);

} // namespace icm

// What the searches of written automata share: the letters of each channel, and the states from
// which a process never waits.
#pragma once

#include "methods/explicit/successors.h"
#include "support/budget.h"

namespace icm {

/// Only the messages that some edge writes take up bits.
class Letters {
public:
  /// Also notes in `footprint` which of the `graphs` use which channel.
  Letters(std::span<const Graph* const> graphs, size_t channelCount, Footprint& footprint,
          Budget& budget);

  [[nodiscard]] PackedLabel pack(const Label& label) const;

private:
  std::vector<std::vector<MessageId>> written_; ///< For each channel, ascending.
};

/// For each state, whether from there on it always has a step. `openChoices` may be empty.
std::vector<bool> tirelessStates(const Graph& graph, std::span<const uint32_t> openChoices,
                                 const Rules& rules);

} // namespace icm

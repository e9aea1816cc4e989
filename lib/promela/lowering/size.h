#pragma once

#include "support/budget.h"
#include "support/diagnostics.h"
#include "support/text.h"

namespace icm::promela {

/// Each takes some hundreds of bytes by the time that it is searched.
constexpr size_t MaxLoweredNodes = 4'000'000;

/// Adds the nodes of one more rule or guard to `total`. Throws InputError if they are too many.
inline void spendNodes(size_t& total, size_t nodes, Span span, Budget& budget) {
  constexpr size_t NodesOfEmptyRule = 16;
  budget.tick(nodes);
  if (total += NodesOfEmptyRule + nodes; total > MaxLoweredNodes)
    throw InputError(span, "the model is too large: its steps have more than " +
                               counted(MaxLoweredNodes, "operation"));
}

} // namespace icm::promela

// A timeout is enabled just if no other edge of its state is, with no loss. So it takes a machine
// out of the paper's classes, unless the other edges settle it:
//
//   q0 -> q1 : c?a          With c lossy or perfect, the timeout needs another head, or none.
//   q0 -> q2 : timeout      With insertion errors, the read is always enabled and the timeout
//   never.
//
// The losses that it needs are no part of it: a run has them as faults before the step.
#pragma once

#include "ir/machine.h"

namespace icm {

bool hasTimeouts(const Graph& graph);
/// Whether a component has one, other than by giving way.
bool hasTimeouts(const Network& network);

/// Whether a step with this label keeps the timeouts of its state from being enabled.
bool preventsTimeout(const Label& label, std::span<const Queue> queues, const Rules& rules);

/// Drops the timeouts that are never enabled, and makes skips of those that always are. Gives the
/// old id of each edge that is left.
std::vector<EdgeId> settleTimeouts(Graph& graph, const Rules& rules);

} // namespace icm

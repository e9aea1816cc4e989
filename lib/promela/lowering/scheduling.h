// What SPIN's scheduler adds to the rules of the statements.
#pragma once

#include "promela/lowering/translator.h"

namespace icm::promela {

// They come in this order.

/// `provided` and priorities.
void restrictRules(Memory& memory, const Channels& channels, Budget& budget);
/// A task keeps the lock inside an atomic block, and gives it up where it has no step.
void addLocks(Memory& memory);
/// For the windows of lossy channels.
void addLosses(Memory& memory, const Channels& channels);
/// The claim and the model move by turns.
void addTurns(Memory& memory, TaskId claim);
/// Each rule moves its tasks, and brings Schedule::truths up to date unless it keeps the lock.
void addObservation(Memory& memory);

} // namespace icm::promela

// Which variables may still be read. A state keeps only those: with dead values in it, the product
// is many times too large.
#pragma once

#include "ir/size_guard.h"
#include "process/code.h"

#include <set>

namespace icm {

/// For each instruction, the slots that matter just before it, in an order that depends only on
/// the code. A watched slot always matters.
std::vector<std::vector<const Slot*>>
liveSlots(const Code& code, const std::set<const Variable*>& watched, SizeGuard& guard);

} // namespace icm

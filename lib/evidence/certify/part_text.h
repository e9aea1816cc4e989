// The lines `part`, for a network whose product is too large to write down.
#pragma once

#include "ir/size_guard.h"
#include "verify/part.h"

namespace icm {

/// The states that a search of every interleaving comes to. If it finds no more for long, it stops:
/// the argument that follows must show in any case that no run leaves them. Throws InputError if
/// they are too many for `guard`.
std::vector<proof::Link> findPart(const Network& network, const Rules& rules, SizeGuard guard);

std::string writePart(std::span<const proof::Link> links);

} // namespace icm

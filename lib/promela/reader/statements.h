// Reads the body of a proctype or a claim.
#pragma once

#include "promela/reader/scope.h"

namespace icm::promela {

/// Of the proctype that `scope` is in. Gives the places of each label, and NoId for one that no
/// process can rest at. Throws InputError.
std::multimap<std::string, PlaceId> readBody(Scope& scope, Syntax::BlockContext* body);

} // namespace icm::promela

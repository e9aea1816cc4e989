// Removes the states that no path of edges reaches, whatever the channels hold.
#pragma once

#include "ir/machine.h"

namespace icm {

void removeUnreachable(Machine& machine);
/// In each automaton by itself.
void removeUnreachable(Network& network);

} // namespace icm

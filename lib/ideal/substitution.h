// Writes the smaller system of a cut: the code that is kept, a stub for each ideal counter, and the
// driver if there is one. See ideal_machine.h.
#pragma once

#include "ideal/sharing.h"

namespace icm {

/// It points into the system of `sharing`. Its last channels are those of the signals.
std::unique_ptr<System> substitute(const Sharing& sharing, const Cut& cut);

} // namespace icm

// A search of a model that is not written down takes turns with the attempts to write it: to unfold
// processes, or to multiply a network. Only that opens the way to the other methods.
#pragma once

#include "decide/decide.h"
#include "decide/inquiry.h"

namespace icm {

/// The finding is open if it sets `isUnfolded`.
Finding searchUntilUnfolded(Inquiry& inquiry, const Resumable& search, const Unfolds& unfolds,
                            bool& isUnfolded);

} // namespace icm

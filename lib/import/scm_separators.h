// Finds the alternatives of an .scm expression that have the wrong number of `#` to ever match.
//
//   a | b.#.c      over two channels, `a` has too few
//   (a|#).(b|#)    each alternative is part of some word with one `#`
#pragma once

#include "import/scm_syntax.h"

namespace icm::scm {

void warnOfDeadAlternatives(const BadSet& set, const Vocabulary& vocabulary,
                            Diagnostics& diagnostics);

} // namespace icm::scm

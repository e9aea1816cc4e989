// Reduces the atoms of a property to marks. A comparison of variables becomes a disjunction over
// their values, with a Watch for each: `p.x < 2` is `p.x=0 || p.x=1`. For `len`, see lengths.h.
#pragma once

#include "sema/scope.h"

namespace icm {

Property checkProperty(Scope& file, const ast::Check& syntax);

} // namespace icm

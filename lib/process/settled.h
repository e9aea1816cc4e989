// What constants alone say of a test. `BUG && x > 0` is settled if BUG is false; `x > 9` never is,
// whatever the range of x. Code behind such a test is switched off on purpose, and gets no
// warnings.
#pragma once

#include "process/expr.h"

#include <functional>

namespace icm {

/// The constant that a variable stands for, if any.
using KnownValue = std::function<std::optional<int64_t>(const Variable&)>;

/// The value that `condition` has whenever it does not fail.
std::optional<bool> settledTruth(const Expr& condition, const KnownValue& known = {});
std::optional<bool> settledMatch(const Pattern& pattern, const Expr& subject);

} // namespace icm

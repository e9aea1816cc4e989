// Runs another program as a filter. No shell is involved, so nothing needs quoting.
#pragma once

#include "support/budget.h"

#include <string>
#include <string_view>
#include <vector>

namespace icm {

/// Gives what the program, found on the PATH, prints for `input`. Throws InputError if it cannot be
/// started or does not succeed. A limit of `budget` kills it.
std::string runFilter(const std::vector<std::string>& command, std::string_view input,
                      Budget& budget);

} // namespace icm

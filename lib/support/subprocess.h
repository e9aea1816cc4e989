// Runs another program as a filter. No shell is involved, so nothing needs quoting.
#pragma once

#include "support/budget.h"

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace icm {

/// Gives what the program, found on the PATH, prints for `input`. Throws InputError if it cannot be
/// started, or ends with a status that is neither 0 nor `accepted`. A limit of `budget` kills it.
std::string runFilter(const std::vector<std::string>& command, std::string_view input,
                      Budget& budget, std::span<const int> accepted = {});

} // namespace icm

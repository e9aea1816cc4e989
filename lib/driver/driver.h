// The programs, as functions over streams. Each returns its exit status.
#pragma once

#include "frontend/console.h"

#include <string>
#include <vector>

namespace icm {

/// `arguments` leaves out the program's name.
int runIcm(const std::vector<std::string>& arguments, const Console& console);
int runIcmOpt(const std::vector<std::string>& arguments, const Console& console);

} // namespace icm

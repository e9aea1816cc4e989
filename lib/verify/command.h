// icm-verify: reads a file and a certificate, and says which claims are proved.
#pragma once

#include "frontend/console.h"

#include <string>
#include <vector>

namespace icm {

/// `arguments` leaves out the program's name. Gives 0 if every claim is accepted, 1 if one is
/// rejected, and 2 if an input cannot be read.
int runIcmVerify(const std::vector<std::string>& arguments, const Console& console);

} // namespace icm

// The reference interpreter: docs/semantics.md, read as plainly as possible. It works on the syntax
// tree, takes no code from lib/ but the parser, and merges no steps.
//
// It covers one file with constants, enums, arrays, procedures, families of processes, and machines
// with `var`, `use`, `proc` and `init`. It has no generics, interfaces, aliases, arrays of channels
// or instances, or quantifiers, and the variables of one procedure need different names.
#pragma once

#include "decide/result.h"

#include <string>
#include <vector>

namespace icm::reference {

struct Setting {
  uint32_t capacity = 1;
  size_t maxConfigurations = 0;
};

/// The verdict of each check of the program, in order. It is unknown if there are too many
/// configurations.
std::vector<Verdict> verdictsOf(const std::string& source, const Setting& setting);

} // namespace icm::reference

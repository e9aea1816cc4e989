// What the checker found out about the names in a program, for the language server. Code is checked
// once for each instance, so one name may have several meanings; in a generic machine that nothing
// uses, it has none.
#pragma once

#include "support/source.h"

#include <set>

namespace icm {

struct Meanings {
  /// For a name that is used: where it is declared.
  std::map<Location, std::set<Location>> declarations;
  /// For a name that is declared: its type, and the value of a constant.
  std::map<Location, std::set<std::string>> types;
  /// For a declared name that holds a record, or an array of them: where the record is declared.
  std::map<Location, std::set<Location>> records;
};

} // namespace icm

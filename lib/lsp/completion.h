// What may be typed at a place. The editor picks out those that fit the letters so far.
#pragma once

#include "lsp/resolver.h"

namespace icm::lsp {

struct Completions {
  Declarations declarations;
  std::vector<std::string> keywords;
  std::vector<std::string> modules;
};

Completions complete(Location place, Resolver& resolver);

} // namespace icm::lsp

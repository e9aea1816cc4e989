// JSON that is written a piece at a time, since a witness or a machine may have millions of them.
// The library is slow to compile, so only the files that write JSON include this.
#pragma once

#include "support/source.h"

#include <nlohmann/json.hpp>

namespace icm {

using Json = nlohmann::ordered_json;

/// On one line. A file's name need not be UTF-8.
inline std::string dump(const Json& value) {
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// Adds the field `source`, unless `origin` is nowhere.
inline void addSource(Json& object, Location origin, const Sources& sources) {
  if (origin == 0)
    return;
  const Position at = sources.position(origin);
  object["source"] = {{"file", at.file}, {"line", at.line}, {"column", at.column}};
}

} // namespace icm

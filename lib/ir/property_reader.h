#pragma once

#include "ir/graph.h"
#include "ir/property.h"
#include "support/name_table.h"
#include "support/source.h"

namespace icm {

/// What a property may name.
struct PropertyNames {
  NameTable marks;
  NameTable channels;
  std::function<bool(ChannelId, std::string_view)> hasMessage;
  std::optional<NameTable> counters; ///< For `counts`, in a form that has instances.
};

/// Reads a property from `text`, a view into `file`. Throws InputError.
Property readProperty(const SourceFile& file, std::string_view text, const PropertyNames& names);

/// Adds `check` to `checks`. Throws InputError if one of those has its name.
void addCheck(std::vector<Property>& checks, Property check);
/// Why a check cannot have this name, or nothing.
std::optional<std::string> objectionToName(std::string_view name);
/// For a name that an earlier check has.
std::string nameTaken(std::string_view name);

/// Reads a formula with no temporal operator, over the marks alone.
Formula readCondition(const SourceFile& file, std::string_view text, const NameTable& marks);

} // namespace icm

#pragma once

#include "ir/property.h"
#include "support/name_table.h"
#include "support/source.h"

namespace icm {

/// Reads a property over `marks` from `text`, a view into `file`. Throws InputError.
/// `counters` are the instances that `counts` may name, in a form that has instances.
Property readProperty(const SourceFile& file, std::string_view text, const NameTable& marks,
                      const NameTable* counters = nullptr);

/// The same for a formula with no temporal operator.
Formula readCondition(const SourceFile& file, std::string_view text, const NameTable& marks);

} // namespace icm

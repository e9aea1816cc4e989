// Reads the text of the IR (docs/flat.md). It is line-based and may run to millions of lines,
// which is why ANTLR does not parse it.
#pragma once

#include "ir/machine.h"
#include "ir/property_reader.h"
#include "support/diagnostics.h"

namespace icm {

/// Reports every bad line, then throws ErrorsReported.
Module readModule(const SourceFile& file, Diagnostics& diagnostics);

/// The automata in `text`, a part of a file of processes. A `states` line may number their states.
Network readAutomata(const SourceFile& file, std::string_view text, Diagnostics& diagnostics);

/// Whether text with no telling extension is IR rather than source.
bool looksLikeIr(std::string_view text);

/// It refers to `module`.
PropertyNames propertyNames(const Module& module);

} // namespace icm

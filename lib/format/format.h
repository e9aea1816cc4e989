// Formats a source file as it was saved.
#pragma once

#include "support/diagnostics.h"

namespace icm {

/// The formatted file, in the encoding and with the line ends of `bytes`. Throws ErrorsReported or
/// InputError if they do not parse.
std::string formatSource(const std::string& name, std::string_view bytes, Sources& sources,
                         Diagnostics& diagnostics);

} // namespace icm

// Why a temporal property that holds may say less than its author thinks.
#pragma once

#include "decide/result.h"

namespace icm {

/// Decides a question about the same machine, or gives up.
using Ask = std::function<Verdict(const Property&)>;

/// The text of a warning, for a property that holds. `isSource` says how users write formulas.
std::optional<std::string> doubtAbout(const Property& property, bool isSource, const Ask& ask);

} // namespace icm

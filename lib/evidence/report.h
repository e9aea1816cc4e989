// Results, for people and for scripts (docs/commands.md).
#pragma once

#include "evidence/story.h"

#include <iosfwd>

namespace icm {

/// The middle of a prefix or a loop with more than `maxLines` steps is left out.
void printText(std::ostream& out, const Result& result, const Subject& checked,
               const Sources& sources, uint64_t maxLines);

void printJson(std::ostream& out, const std::vector<Result>& results, const Subject& subject,
               const Sources& sources);

} // namespace icm

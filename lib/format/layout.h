// Lays out the lexemes of a file (docs/editors.md#icm-fmt). Only white space changes.
//
// It starts from the breaks that are required and those of the author's that may stay, and adds
// more while a line is too long. Each added break is one that may stay, so a second run changes
// nothing.
#pragma once

#include "syntax/lexeme.h"

#include <functional>
#include <span>

namespace icm {

/// `spell` gives the text to write for a lexeme of `file`.
std::string layOut(const SourceFile& file, std::span<const Lexeme> lexemes,
                   const std::function<std::string(const Lexeme&)>& spell);

} // namespace icm

// Takes the definitions of inlines out, and puts the body of each in place of its calls. As in
// SPIN, an argument is text.
#pragma once

#include "promela/reader/lexer.h"

namespace icm::promela {

Tokens withInlinesExpanded(const Tokens& tokens);

} // namespace icm::promela

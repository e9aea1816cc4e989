// What Promela's syntax leaves to its lexer, and the checks that come before the parser.
#pragma once

#include "promela/reader/lexer.h"

namespace icm::promela {

/// Throws InputError at the first word of a construct that icm leaves out.
void refuseUnsupported(const Tokens& tokens);
/// Gives the names of proctypes and types, and the operators of LTL, their own types of token.
void settleNames(Tokens& tokens);
/// A line end or a closing word separates two statements.
Tokens withImpliedSemicolons(Tokens tokens);
/// Throws InputError if the parser would recurse too deep.
void checkNesting(const Tokens& tokens);

} // namespace icm::promela

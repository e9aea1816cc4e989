// `len(c)` in a property. It is checked as a variable with no upper limit. A comparison is then
// reduced to the atoms of ir/length_atoms.h: the lengths are split into ranges, the last of them
// endless, until interval arithmetic shows that the comparison has one value in each.
//
//   len(a) + len(b) > 1    is   a=0 && b>1  ||  a=1 && b>0  ||  a>1
#pragma once

#include "sema/scope.h"

namespace icm {

/// Whether it calls `len`, and no name of the user's hides that.
bool isLengthCall(Scope& scope, const ast::Expr& call);
Expr checkLength(Scope& scope, const ast::Expr& call);

/// The channel that a variable of checkLength() measures. Nothing for any other variable.
std::optional<std::string_view> channelMeasuredBy(const Variable& variable);

/// The lengths with which `comparison` is true. Its variables are in `memory`, and the lengths of
/// `channels` come after that. Nothing after an error.
std::optional<Formula> reduceLengths(Scope& scope, const Expr& comparison, Value memory,
                                     std::span<const std::string_view> channels);

} // namespace icm

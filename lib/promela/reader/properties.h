// The properties of a model, as icm's questions about marks.
#pragma once

#include "promela/reader/scope.h"

namespace icm::promela {

/// `question` is `ltl`, `never`, `always` or `reachable`. Throws InputError.
Property propertyOf(Scope& scope, std::string_view question, Syntax::ExprContext* formula);
Property propertyOfClaim(Program& program, ProctypeId claim);
/// `progress` and `acceptance`, if the processes have such `labels`.
std::vector<Property> propertiesOfLabels(Program& program,
                                         std::span<const std::string_view> labels);

} // namespace icm::promela

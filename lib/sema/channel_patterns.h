// `c!pattern` and `c?pattern` in a property: an atom for each message that matches.
#pragma once

#include "sema/scope.h"

namespace icm {

/// Nothing after an error.
std::optional<ChannelId> checkChannelOfProperty(Scope& scope, const ast::Expr& channel);

Formula checkChannelPattern(Scope& scope, const ast::Expr& channel, Action action,
                            const ast::Expr& pattern);

} // namespace icm

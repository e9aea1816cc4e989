#include "sema/channel_patterns.h"

#include "ir/channel_atoms.h"
#include "process/evaluator.h"
#include "sema/context.h"
#include "sema/expressions.h"
#include "sema/patterns.h"
#include "support/text.h"

#include <fmt/core.h>

namespace icm {
namespace {

constexpr uint64_t MaxMatchedMessages = uint64_t{1} << 16;

/// Reports a part that is neither `_` nor a constant.
bool requireConstants(Scope& scope, const Pattern& pattern) {
  if (pattern.kind == Pattern::Kind::Bind ||
      (pattern.kind == Pattern::Kind::Equal && !pattern.expr.is(Expr::Kind::Constant))) {
    scope.error(pattern.expr.span,
                "a pattern in a property has only constants, and '_' for any value");
    return false;
  }
  return std::ranges::all_of(pattern.parts,
                             [&](const Pattern& part) { return requireConstants(scope, part); });
}

} // namespace

std::optional<ChannelId> checkChannelOfProperty(Scope& scope, const ast::Expr& channel) {
  const Expr named = checkExpr(scope, channel);
  if (named.isInvalid())
    return std::nullopt;
  if (!named.type->is(Type::Kind::Channel) || !named.is(Expr::Kind::Constant)) {
    scope.error(channel.span, named.type->is(Type::Kind::Channel)
                                  ? "the channel in a property cannot depend on a variable"
                                  : "expected a channel, but this is " + describe(named));
    return std::nullopt;
  }
  return named.value[0];
}

Formula checkChannelPattern(Scope& scope, const ast::Expr& channel, Action action,
                            const ast::Expr& pattern) {
  const std::optional<ChannelId> id = checkChannelOfProperty(scope, channel);
  if (!id)
    return {};
  const Type& type = *scope.context.program.channels[*id].message;
  Scope inner(scope.context, &scope);
  std::vector<ast::Name> declared;
  const Pattern checked = checkPattern(inner, pattern, &type, declared);
  if (type.is(Type::Kind::Error) || !requireConstants(scope, checked))
    return {};

  const auto atomFor = [&](std::string_view message) {
    return Formula{Connective::Mark,
                   channelAtom(scope.context.program.channels[*id].name, action, message)};
  };
  if (checked.kind == Pattern::Kind::Discard)
    return atomFor(AnyMessage);
  if (checked.kind == Pattern::Kind::Equal)
    return fits(type, checked.expr.value) ? atomFor(spell(type, checked.expr.value))
                                          : Formula{Connective::False};
  if (valueCount(type) > MaxMatchedMessages) {
    scope.error(pattern.span,
                fmt::format("a channel of more than {} messages takes only a constant or a lone "
                            "'_' in a property",
                            withCommas(MaxMatchedMessages)));
    return {};
  }
  std::vector<Formula> atoms;
  for (uint64_t number = 0; number < valueCount(type); ++number) {
    const Value message = valueAt(type, number);
    Evaluator evaluator;
    if (evaluator.match(checked, type, message, nullptr))
      atoms.push_back(atomFor(spell(type, message)));
    scope.context.spend(pattern.span, 1 + (evaluator.work() / 64));
  }
  return combine(Connective::Or, std::move(atoms));
}

} // namespace icm

#include "sema/context.h"

#include "support/text.h"

#include <fmt/core.h>

namespace icm {
namespace {

constexpr size_t MaxNodes = 2'000'000;
constexpr size_t MaxNesting = 2000;

} // namespace

std::string Context::pathOf(const Scope& scope, const std::string& name) {
  std::string path = scope.actor == NoId ? name : program.actors[scope.actor].name + "." + name;
  while (!paths.insert(path).second)
    path += '\'';
  return path;
}

Scope& Context::addActor(Actor actor, Scope& parent) {
  if (program.actors.size() == MaxActors)
    parent.fatal(actor.span, fmt::format("the program has more than {} processes and instances",
                                         withCommas(MaxActors)));
  Scope& inside = addScope(&parent);
  inside.actor = program.actors.size();
  insides.push_back(&inside);
  program.actors.push_back(std::move(actor));
  return inside;
}

void Context::spend(Span at, size_t nodes) {
  budget.tick(4 * nodes);
  size += nodes;
  if (size > MaxNodes)
    throw InputError(at, fmt::format("the program is too large: with all its instances it has "
                                     "more than {} parts",
                                     withCommas(MaxNodes)));
}

void Context::noteUse(const ast::Name& name, Span declaration) const {
  if (meanings != nullptr)
    meanings->declarations[name.span.begin].insert(declaration.begin);
}

void Context::noteEntity(Span declaration, const Entity& entity) const {
  if (meanings == nullptr || isInvalid(entity))
    return;
  if (const auto* type = std::get_if<const Type*>(&entity)) {
    meanings->types[declaration.begin].insert((*type)->name);
  } else if (const auto* expr = std::get_if<Expr>(&entity)) {
    if (const Type& scalar = expr->type->scalar(); scalar.isRecord())
      meanings->records[declaration.begin].insert(scalar.cases[0].span.begin);
    const bool hasValue = expr->is(Expr::Kind::Constant) && expr->type->isData();
    meanings->types[declaration.begin].insert(
        expr->type->name + (hasValue ? " = " + spell(*expr->type, expr->value) : ""));
  }
}

Nesting::Nesting(const Scope& scope, Span at) : context_(scope.context) {
  if (context_.depth == MaxNesting)
    scope.fatal(at, fmt::format("definitions depend on each other more than {} deep",
                                withCommas(MaxNesting)));
  ++context_.depth;
}

} // namespace icm

#include "sema/type_names.h"

#include "sema/context.h"
#include "sema/expressions.h"
#include "sema/machines.h"
#include "support/text.h"

#include <fmt/core.h>

namespace icm {
namespace {

constexpr size_t MaxParts = size_t{1} << 16;
/// Names can stack types deeper than any one type in the text.
constexpr size_t MaxTypeDepth = 100;

const Type* invalidType(Scope& scope, Span span, std::string message) {
  scope.error(span, std::move(message));
  return errorType();
}

const Type* checkRange(Scope& scope, const ast::Type& syntax) {
  const Expr low = checkConstant(scope, syntax.values[0], integerType());
  const Expr high = checkConstant(scope, syntax.values[1], integerType());
  if (low.isInvalid() || high.isInvalid())
    return errorType();
  if (low.value[0] > high.value[0])
    return invalidType(scope, syntax.span,
                       fmt::format("the range {}..{} is empty", low.value[0], high.value[0]));
  return scope.context.program.types.range(low.value[0], high.value[0]);
}

} // namespace

const Type* checkDomain(Scope& scope, const ast::Type& syntax) {
  const Entity entity = checkTypeOrValue(scope, syntax);
  const auto* type = std::get_if<const Type*>(&entity);
  if (type != nullptr && (*type)->isData())
    return *type;
  return isInvalid(entity)
             ? errorType()
             : invalidType(scope, syntax.span,
                           "expected a range such as 0..3, or the name of a type, but this is " +
                               describe(entity));
}

const Type* checkIndices(Scope& scope, const ast::Type& syntax) {
  Entity entity = checkTypeOrValue(scope, syntax);
  if (isInvalid(entity))
    return errorType();
  if (const auto* type = std::get_if<const Type*>(&entity))
    return (*type)->is(Type::Kind::Integer) || (*type)->isPlainEnum()
               ? *type
               : invalidType(scope, syntax.span,
                             "expected a size, a range of indices, or an enum with no fields");
  const Expr size = requireConstant(scope, std::get<Expr>(std::move(entity)), integerType());
  if (size.isInvalid())
    return errorType();
  if (size.value[0] < 1)
    return invalidType(scope, syntax.span,
                       fmt::format("an array needs at least one element, not {}", size.value[0]));
  return scope.context.program.types.range(0, size.value[0] - 1);
}

bool requireSmall(Scope& scope, Span span, size_t parts, size_t depth) {
  if (parts > MaxParts)
    scope.error(span, fmt::format("one value may have at most {} elements and fields",
                                  withCommas(MaxParts)));
  else if (depth > MaxTypeDepth)
    scope.error(span, fmt::format("arrays and enums may nest at most {} deep", MaxTypeDepth));
  return parts <= MaxParts && depth <= MaxTypeDepth;
}

const Type* withDimensions(Scope& scope, std::span<const ast::Type> dimensions,
                           const Type* element) {
  for (const ast::Type& dimension : dimensions | std::views::reverse) {
    const Type* indices = checkIndices(scope, dimension);
    if (indices->is(Type::Kind::Error))
      return indices;
    const uint64_t length = std::min<uint64_t>(valueCount(*indices), MaxParts + 1);
    if (!requireSmall(scope, dimension.span, length * element->parts, element->depth + 1))
      return errorType();
    element = scope.context.program.types.array(*indices, element);
  }
  return element;
}

Entity checkTypeOrValue(Scope& scope, const ast::Type& syntax) {
  const Nesting nesting(scope, syntax.span);
  switch (syntax.kind) {
  case ast::Type::Kind::Bool: return boolType();
  case ast::Type::Kind::Range: return checkRange(scope, syntax);
  case ast::Type::Kind::Array:
    return withDimensions(scope, std::span(syntax.parts).first(1),
                          checkType(scope, syntax.parts[1]));
  case ast::Type::Kind::Channel:
    return scope.context.program.types.channel(checkMessageType(scope, syntax.parts[0]));
  case ast::Type::Kind::Generic:
  case ast::Type::Kind::Expression: break;
  }
  const bool isGeneric = syntax.kind == ast::Type::Kind::Generic;
  Entity entity = isGeneric ? scope.lookUp(syntax.name) : checkEntity(scope, syntax.values[0]);
  if (const auto* family = std::get_if<const MachineFamily*>(&entity))
    return applyMachine(scope, **family, syntax.parts, syntax.span);
  if (isGeneric && !isInvalid(entity))
    return invalidType(scope, syntax.name.span,
                       "only a generic machine takes arguments, and this is " + describe(entity));
  if (std::holds_alternative<const Type*>(entity))
    return entity;
  return asValue(scope, std::move(entity), syntax.span);
}

const Type* checkType(Scope& scope, const ast::Type& syntax) {
  if (syntax.kind == ast::Type::Kind::Expression &&
      syntax.values[0].kind == ast::Expr::Kind::Name && syntax.values[0].name.text == "int" &&
      scope.find(syntax.values[0].name) == nullptr)
    return invalidType(scope, syntax.span, "every type is finite: write a range, such as 0..9");
  const Entity entity = checkTypeOrValue(scope, syntax);
  if (const auto* type = std::get_if<const Type*>(&entity))
    return *type;
  return isInvalid(entity)
             ? errorType()
             : invalidType(scope, syntax.span, "expected a type, but this is " + describe(entity));
}

const Type* checkDataType(Scope& scope, const ast::Type& syntax, std::string_view role) {
  const Type* type = checkType(scope, syntax);
  if (type->isData())
    return type;
  return invalidType(
      scope, syntax.span,
      fmt::format("{} cannot have type '{}': only parameters and constants stand for "
                  "channels and instances",
                  role, type->name));
}

const Type* checkMessageType(Scope& scope, const ast::Type& syntax) {
  const Type* type = checkDataType(scope, syntax, "a message");
  if (valueCount(*type) < ManyValues)
    return type;
  return invalidType(
      scope, syntax.span,
      fmt::format("a channel may have fewer than 2^62 different messages, and '{}' has more",
                  type->name));
}

std::vector<std::string> elementNames(const std::string& name, const Type& type) {
  if (!type.is(Type::Kind::Array))
    return {name};
  std::vector<std::string> names;
  for (size_t i = 0; i < type.length(); ++i) {
    const std::string indexed =
        fmt::format("{}[{}]", name, spellIndex(type, type.low + static_cast<int64_t>(i)));
    std::ranges::move(elementNames(indexed, *type.element), std::back_inserter(names));
  }
  return names;
}

} // namespace icm

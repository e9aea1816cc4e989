#include "process/expression_printer.h"

#include "process/spelling.h"
#include "process/type_rules.h"

#include <fmt/format.h>

#include <algorithm>

namespace icm {
namespace {

/// `[a, b]`, or `[1: a, b]` if the indices start at 1.
std::string bracketed(const Type& array, std::string_view elements) {
  return array.low == 0 ? fmt::format("[{}]", elements)
                        : fmt::format("[{}: {}]", array.low, elements);
}

std::string withCommasBetween(const std::vector<std::string>& parts) {
  return fmt::to_string(fmt::join(parts, ", "));
}

} // namespace

std::string SymbolPool::add(const std::string& name) {
  for (size_t& tries = tries_[name];;) {
    std::string symbol = ++tries == 1 ? name : fmt::format("{}~{}", name, tries);
    if (!isReserved_(symbol) && (outer_ == nullptr || !outer_->taken_.contains(symbol)) &&
        taken_.insert(symbol).second)
      return symbol;
  }
}

ExpressionPrinter::ExpressionPrinter(const System& system)
    : valuePool_(isReservedValue), typePool_(isReservedType),
      procedurePool_([](std::string_view) { return false; }) {
  for (const TypedChannel& channel : system.channels)
    channels_.push_back(valuePool_.add(channel.name));
  for (const Process& process : system.processes)
    processes_.push_back(valuePool_.add(process.name));
  // A variable `link` would hide the channel `link[0]`.
  for (const auto* symbols : {&channels_, &processes_})
    for (const std::string_view symbol : *symbols)
      valuePool_.keepFree(symbol.substr(0, identifierLength(symbol)));
}

std::vector<const Variable*> ExpressionPrinter::enter(const Code& code) {
  std::vector<const Variable*> variables;
  for (const auto& [variable, slot] : code.slots)
    if (slot.cells > 0)
      variables.push_back(variable);
  std::ranges::sort(variables, {}, [&](const Variable* one) { return code.slots.at(one).first; });
  variables_.clear();
  SymbolPool pool(isReservedValue, &valuePool_);
  for (size_t temporaries = 0; const Variable* variable : variables)
    variables_[variable] =
        variable->name.empty() ? fmt::format("${}", ++temporaries) : pool.add(variable->name);
  return variables;
}

const ExpressionPrinter::EnumSymbols& ExpressionPrinter::symbolsOf(const Type& enumType) {
  if (const auto known = enums_.find(&enumType); known != enums_.end())
    return known->second;
  // The enums of its fields come first, in their names as in the text.
  std::vector<std::string> cases;
  cases.reserve(enumType.cases.size());
  for (const Type::Case& enumCase : enumType.cases)
    cases.push_back(enumCase.fields.empty() ? "" : "(" + fieldList(enumType, enumCase) + ")");
  EnumSymbols& symbols = enums_[&enumType] = {typePool_.add(enumType.name)};
  for (size_t i = 0; i < cases.size(); ++i)
    cases[i].insert(0, symbols.cases.emplace_back(valuePool_.add(enumType.cases[i].name)));
  enumLines_ += fmt::format("enum {} {{ {} }}\n", symbols.type, withCommasBetween(cases));
  return symbols;
}

std::string ExpressionPrinter::typeList(const std::vector<const Type*>& types) {
  std::vector<std::string> parts;
  parts.reserve(types.size());
  for (const Type* part : types)
    parts.push_back(type(*part));
  return withCommasBetween(parts);
}

std::string ExpressionPrinter::fieldList(const Type& enumType, const Type::Case& enumCase) {
  if (!enumType.isRecord())
    return typeList(enumCase.fields);
  std::vector<std::string> parts;
  parts.reserve(enumCase.fields.size());
  for (const Type* field : enumCase.fields)
    parts.push_back(enumType.fieldNames[parts.size()].text + ": " + type(*field));
  return withCommasBetween(parts);
}

std::string ExpressionPrinter::type(const Type& type) {
  switch (type.kind) {
  case Type::Kind::Bool: return "bool";
  case Type::Kind::Integer:
    return type.isUnbounded() ? "int" : fmt::format("{}..{}", type.low, type.high);
  case Type::Kind::Enum: return symbolsOf(type).type;
  case Type::Kind::Array:
    return (type.low == 0 ? fmt::format("[{}]", type.length())
                          : fmt::format("[{}..{}]", type.low, type.high)) +
           this->type(*type.element);
  case Type::Kind::Channel: return "chan " + this->type(*type.element);
  default: return "instance";
  }
}

std::string ExpressionPrinter::procedure(const Signature& signature) {
  std::string types = "(" + typeList(signature.parameters) + ")";
  if (signature.result != nothingType())
    types += " : " + type(*signature.result);
  std::string& symbol = procedures_[signature.name + types];
  if (symbol.empty()) {
    symbol = procedurePool_.add(signature.name);
    procedureLines_ += fmt::format("procedure {}{}\n", symbol, types);
  }
  return symbol;
}

std::string ExpressionPrinter::value(const Type& type, Cells cells) {
  std::vector<std::string> parts;
  if (type.is(Type::Kind::Array)) {
    for (size_t at = 0, width = type.element->cells; at < cells.size(); at += width)
      parts.push_back(value(*type.element, cells.subspan(at, width)));
    return bracketed(type, withCommasBetween(parts));
  }
  if (!type.isData())
    return namesProcess(type) ? processes_[cells[0]] : channels_[cells[0]];
  if (!type.is(Type::Kind::Enum))
    return type.is(Type::Kind::Bool) ? spell(type, cells) : std::to_string(cells[0]);
  const size_t index = caseOf(type, cells[0]);
  const std::string& symbol = symbolsOf(type).cases[index];
  const Type::Case& enumCase = type.cases[index];
  for (const Value& field : fieldsOf(enumCase, cells[0]))
    parts.push_back(value(*enumCase.fields[parts.size()], field));
  return parts.empty() ? symbol : fmt::format("{}({})", symbol, withCommasBetween(parts));
}

std::string ExpressionPrinter::list(std::span<const Expr> operands) {
  std::vector<std::string> parts;
  for (const Expr& operand : operands)
    parts.push_back(expression(operand));
  return withCommasBetween(parts);
}

std::string ExpressionPrinter::operation(const Expr& expr, int precedence) {
  const auto [symbol, own] = spellingOf(expr.op);
  const Expr& left = expr.operands[0];
  std::string text = expression(left, own == ComparisonPrecedence ? own + 1 : own);
  if (own != PrefixPrecedence)
    text += fmt::format(" {} {}", symbol, expression(expr.operands[1], own + 1));
  else if (expr.op == Operator::Negate && left.is(Expr::Kind::Constant)) // `-1` is one number.
    text = "-(" + text + ")";
  else
    text.insert(0, symbol);
  return own < precedence ? "(" + text + ")" : text;
}

std::string ExpressionPrinter::expression(const Expr& expr, int precedence) {
  switch (expr.kind) {
  case Expr::Kind::Constant: return value(*expr.type, expr.value);
  case Expr::Kind::Variable: return variable(expr.variable);
  case Expr::Kind::Operation: return operation(expr, precedence);
  case Expr::Kind::Array: return bracketed(*expr.type, list(expr.operands));
  case Expr::Kind::Index: {
    const std::string array = expression(expr.operands[0]);
    return fmt::format("{}[{}]", array, expression(expr.operands[1]));
  }
  case Expr::Kind::Field:
    return expression(expr.operands[0]) + "." + expr.operands[0].type->fieldNames[expr.index].text;
  case Expr::Kind::Repeat:
    return bracketed(*expr.type, fmt::format("{}; {}", list(expr.operands), expr.type->length()));
  case Expr::Kind::Conditional:
  case Expr::Kind::Minimum:
  case Expr::Kind::Maximum:
    return fmt::format(
        "{}({})",
        std::ranges::find(FunctionSpellings, expr.kind, [](auto& row) { return row.second; })
            ->first,
        list(expr.operands));
  default:
    const std::string& symbol = symbolsOf(*expr.type).cases[expr.index];
    return expr.operands.empty() ? symbol : fmt::format("{}({})", symbol, list(expr.operands));
  }
}

std::string ExpressionPrinter::pattern(const Pattern& pattern, const Type& type) {
  if (pattern.kind == Pattern::Kind::Discard)
    return "_";
  if (pattern.kind == Pattern::Kind::Bind)
    return expression(pattern.expr);
  if (pattern.kind == Pattern::Kind::Equal) {
    const std::string text = expression(pattern.expr);
    const bool isOneWord =
        pattern.expr.is(Expr::Kind::Constant) && text.find_first_of("([") == std::string::npos;
    return isOneWord ? text : "(" + text + ")";
  }
  const bool isArray = pattern.kind == Pattern::Kind::Array;
  const std::string opening = isArray ? "[" : symbolsOf(type).cases[pattern.index] + "(";
  std::vector<std::string> parts;
  parts.reserve(pattern.parts.size());
  for (const Pattern& part : pattern.parts)
    parts.push_back(this->pattern(part, isArray ? *type.element
                                                : *type.cases[pattern.index].fields[parts.size()]));
  return opening + withCommasBetween(parts) + (isArray ? "]" : ")");
}

} // namespace icm

#include "evidence/trace/readings.h"

#include "evidence/trace/phrases.h"
#include "process/evaluator.h"

#include <fmt/format.h>

#include <algorithm>

namespace icm {
namespace {

constexpr size_t MostValuesNamed = 12;
constexpr size_t MaxCodeBytes = 200;

} // namespace

/// A temporary is called by the code that computed it.
std::string Readings::nameOf(const Expr& place) const {
  if (place.isPart()) {
    const Expr& whole = place.operands[0];
    if (place.is(Expr::Kind::Field))
      return nameOf(whole) + "." + whole.type->fieldNames[place.index].text;
    return fmt::format("{}[{}]", nameOf(whole),
                       spellIndex(*whole.type, Evaluator(memory_).scalar(place.operands[1])));
  }
  const uint32_t id = model_.idOf(owner_, *place.variable);
  return id != NoId ? std::string(model_.variables[id].spelling)
                    : quote(model_.sources, place.span, MaxCodeBytes);
}

void Readings::add(const Expr& expr) {
  const Expr& root = expr.root();
  Evaluator evaluator(memory_);
  const Value value = root.is(Expr::Kind::Variable) ? evaluator.value(expr) : Value();
  if (value.empty() || evaluator.fault()) {
    for (const Expr& operand : expr.operands)
      add(operand);
    return;
  }
  const bool isOfUser = model_.schedule != nullptr
                            ? model_.idOf(owner_, *root.variable) != NoId
                            : !root.variable->name.empty() || root.span.length > 0;
  if (expr.type->isData() && isOfUser) {
    const std::string text = fmt::format("{} = {}", nameOf(expr), spellValue(*expr.type, value));
    if (std::ranges::count(values_, text) == 0)
      values_.push_back(text);
    if (const uint32_t id = model_.idOf(owner_, *root.variable); id != NoId)
      variables.insert(id);
  }
  for (const Expr* part = &expr; part != &root; part = part->operands.data())
    for (const Expr& index : std::span(part->operands).subspan(1))
      add(index);
}

void Readings::add(const Pattern& pattern) {
  if (pattern.kind == Pattern::Kind::Equal)
    add(pattern.expr);
  for (const Pattern& part : pattern.parts)
    add(part);
}

std::string Readings::withValues(std::vector<std::string> values) {
  if (values.size() > MostValuesNamed + 1) {
    values[MostValuesNamed] = fmt::format("and {} more", values.size() - MostValuesNamed);
    values.resize(MostValuesNamed + 1);
  }
  return values.empty() ? "" : fmt::format(", with {}", fmt::join(values, ", "));
}

std::string quoteCode(const Model& model, Span span) {
  if (span.begin == 0)
    return "an expression";
  const std::string code = quote(model.sources, span, MaxCodeBytes);
  return "`" + code.substr(0, code.find(';', code.size() - 1)) + "`";
}

} // namespace icm

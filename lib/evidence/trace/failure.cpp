#include "evidence/trace/failure.h"

#include "evidence/trace/phrases.h"
#include "evidence/trace/readings.h"
#include "process/evaluator.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

constexpr std::string_view ValueOutOfRange = "a value is out of range";

std::string rangeOf(const Type& type) {
  return type.scalar().is(Type::Kind::Integer)
             ? fmt::format("{}..{}", type.scalar().low, type.scalar().high)
             : type.name;
}

void addExpressions(const Pattern& pattern, Pattern::Kind kind, std::vector<const Expr*>& all) {
  if (pattern.kind == kind)
    all.push_back(&pattern.expr);
  for (const Pattern& part : pattern.parts)
    addExpressions(part, kind, all);
}

/// A store into a record gives its whole cell. With no places, a pattern gives the values
/// themselves.
Pattern withoutPlaces(Pattern pattern) {
  if (pattern.kind == Pattern::Kind::Bind)
    pattern.expr = {Expr::Kind::Variable, pattern.expr.type};
  for (Pattern& part : pattern.parts)
    part = withoutPlaces(std::move(part));
  return pattern;
}

/// Each `blames...` says whether it has found the cause, which is then in `failure_`.
class Inquest {
public:
  Inquest(const Model& model, const World& world, const Row& row)
      : model_(model), row_(row), memory_(world.memory[row.actor]), isKnown_(world.isKnown),
        instruction_(model.instructionAt(row.actor, row.edge->from)),
        place_(atPlace(model, row.place.begin)), readings_(model, row.actor, memory_) {}

  Failure run() {
    if (!isKnown_ || (!blamesOperands() && !blamesStore() && !blamesPattern() && !blamesGuard()))
      blameStatement();
    failure_.cause += readings_.clause();
    failure_.variables = std::move(readings_.variables);
    return std::move(failure_);
  }

private:
  [[nodiscard]] std::optional<Evaluator::Fault> faultOf(const Expr& expr) const {
    Evaluator evaluator(memory_);
    evaluator.value(expr);
    return evaluator.fault();
  }

  void blameStatement() {
    if (instruction_.kind != Instruction::Kind::Assert) {
      failure_.cause = fmt::format("{} fails{}", quoteCode(model_, row_.place), place_);
      return;
    }
    const Expr& claim = instruction_.operands[0];
    failure_.cause = fmt::format("assertion {} fails{}", quoteCode(model_, claim.span), place_);
    failure_.text = instruction_.text;
    // The result of a call that is the whole claim says nothing.
    if (isKnown_ &&
        (!claim.is(Expr::Kind::Variable) || model_.idOf(row_.actor, *claim.variable) != NoId))
      readings_.add(claim);
  }

  void blameRange(std::string_view kind, const Expr& expr, const std::string& range) {
    failure_.cause =
        fmt::format("{}{}: {} gives {}, outside {}", kind, place_, quoteCode(model_, expr.span),
                    spellValue(*expr.type, Evaluator(memory_).value(expr)), range);
    readings_.add(expr);
  }

  bool blamesMisfit(const Expr& expr, const Type& type) {
    if (!type.isData() || fits(type, Evaluator(memory_).value(expr)))
      return false;
    blameRange(ValueOutOfRange, expr, rangeOf(type));
    return true;
  }

  bool blamesFields(const Expr& value) {
    for (size_t index = 0; value.is(Expr::Kind::Construct) && index < value.operands.size();
         ++index)
      if (blamesMisfit(value.operands[index], *value.type->cases[value.index].fields[index]))
        return true;
    return false;
  }

  /// An operand that was skipped may have a fault of its own, so it looks for the same one.
  bool blames(const Expr& expr) {
    const std::optional<Evaluator::Fault> fault = faultOf(expr);
    if (!fault)
      return false;
    for (const Expr& operand : expr.operands)
      if (const std::optional<Evaluator::Fault> own = faultOf(operand);
          own && own->span.begin == fault->span.begin && own->span.length == fault->span.length)
        return blames(operand);
    if (expr.is(Expr::Kind::Index)) {
      const Type& array = *expr.operands[0].type;
      blameRange("an index is out of range", expr.operands[1],
                 fmt::format("{}..{}", array.low, array.high));
    } else if (!blamesFields(expr)) {
      failure_.cause =
          fmt::format("{}{}, in {}", fault->reason, place_, quoteCode(model_, expr.span));
      readings_.add(expr);
    }
    return true;
  }

  bool blamesOperands() {
    const std::vector<Expr>& operands = instruction_.operands;
    for (size_t index = 0; index < operands.size(); ++index)
      if ((instruction_.kind != Instruction::Kind::Choose ||
           instruction_.branchStarts[index] == row_.edge->origin) &&
          &operands[index] != instruction_.guard() && blames(operands[index]))
        return true;
    return false;
  }

  /// A value that does not fit its variable, its channel, its parameter or its result.
  bool blamesStore() {
    const std::vector<Expr>& operands = instruction_.operands;
    switch (instruction_.kind) {
    case Instruction::Kind::Assign: return blamesMisfit(operands[1], *operands[0].type);
    case Instruction::Kind::ChannelStep:
      return instruction_.action == Action::Write &&
             blamesMisfit(operands[1], *operands[0].type->element);
    case Instruction::Kind::Reply:
      return !operands.empty() && blamesMisfit(operands[0], *instruction_.procedure->result);
    case Instruction::Kind::Call:
      for (size_t index = 1; index < operands.size(); ++index)
        if (blamesMisfit(operands[index], *instruction_.procedure->parameters[index - 1]))
          return true;
      return false;
    default: return false;
    }
  }

  /// What the pattern stores, in the order of its places. Nothing if no value came to it.
  [[nodiscard]] std::vector<Binding> bindings(const Pattern& pattern) const {
    std::vector<Binding> stored;
    Evaluator evaluator(memory_);
    if (const Label& label = row_.label; label.action == Action::Read) {
      const Type& type = *model_.map->messageTypes[label.channel];
      if (const std::optional<uint64_t> number = model_.map->numberOf(label.channel, label.message))
        evaluator.match(pattern, type, valueAt(type, *number), &stored);
    } else if (instruction_.kind == Instruction::Kind::Match) {
      const Expr& subject = instruction_.operands[0];
      evaluator.match(pattern, *subject.type, evaluator.value(subject), &stored);
    }
    return stored;
  }

  bool blamesPattern() {
    std::vector<const Expr*> parts;
    addExpressions(instruction_.pattern, Pattern::Kind::Bind, parts);
    const std::vector<Binding> stored = bindings(withoutPlaces(instruction_.pattern));
    for (size_t index = 0; index < stored.size(); ++index) {
      const Expr& place = *parts[index];
      if (blames(place))
        return true;
      if (fits(*place.type, stored[index].value))
        continue;
      failure_.cause =
          fmt::format("{}{}: {} would get {}, outside {}", ValueOutOfRange, place_,
                      quoteCode(model_, place.span), spellValue(*place.type, stored[index].value),
                      rangeOf(*place.type));
      return true;
    }
    parts.clear();
    addExpressions(instruction_.pattern, Pattern::Kind::Equal, parts);
    return std::ranges::any_of(parts, [&](const Expr* part) { return blames(*part); });
  }

  bool blamesGuard() {
    if (instruction_.guard() == nullptr)
      return false;
    for (const Binding& binding : bindings(instruction_.pattern))
      std::ranges::copy(binding.value, memory_.data() + binding.address);
    return blames(*instruction_.guard());
  }

  const Model& model_;
  const Row& row_;
  std::vector<int64_t> memory_;
  bool isKnown_;
  const Instruction& instruction_;
  std::string place_;
  Readings readings_;
  Failure failure_;
};

Failure failureOfRule(const Model& model, const World& world, const Rule& rule) {
  Readings readings(model, 0, world.memory[0]);
  if (world.isKnown)
    readings.add(rule.culprit);
  const std::string place = atPlace(model, rule.mover.statement.begin);
  const std::string code =
      quoteCode(model, rule.culprit.span.begin != 0 ? rule.culprit.span : rule.mover.statement);
  return {(rule.failure == FailedAssertion
               ? fmt::format("assertion {} fails{}", code, place)
               : fmt::format("{}{}, in {}", rule.failure, place, code)) +
              readings.clause(),
          "", std::move(readings.variables)};
}

} // namespace

std::string Failure::sentence(std::string_view when) const {
  return fmt::format("{}{}{}{}{}", cause, when.empty() ? "" : ", ", when, text.empty() ? "" : ": ",
                     text);
}

std::optional<Failure> failureOf(const Model& model, const World& world, const Row& row) {
  if (!row.fails || model.map == nullptr)
    return std::nullopt;
  return row.rule != nullptr ? failureOfRule(model, world, *row.rule)
                             : Inquest(model, world, row).run();
}

} // namespace icm

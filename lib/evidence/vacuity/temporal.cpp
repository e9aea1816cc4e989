#include "evidence/vacuity/temporal.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

using enum Connective;

constexpr size_t MostPremisesAsked = 4;
constexpr size_t LongestSuggestion = 100;

Formula formulaOf(Connective connective, std::vector<Formula> operands) {
  return {connective, "", std::move(operands)};
}

/// Why a property of infinite runs holds for want of any that it speaks of. Empty if it does not.
std::string_view whyIdle(const Property& property, const Ask& ask) {
  const bool isLeadsTo = property.question == Question::LeadsTo;
  const Formula& left = property.formulas[0];
  const Verdict isNeverMet =
      isLeadsTo ? ask({Question::LeadsTo, {left, {False}}}) : Verdict::Unknown;
  if (isNeverMet == Verdict::Fails)
    return "";
  if (isLeadsTo && ask({Question::Never, {left}}) == Verdict::Holds)
    return "its left side never happens";
  if (ask(plainProperty(Question::Terminates)) == Verdict::Holds)
    return "the machine has no infinite run";
  return isNeverMet == Verdict::Holds ? "its left side happens in no infinite run" : "";
}

/// For each implication that `formula` demands: the formula that demands just that its left side is
/// false, in its place.
std::vector<Formula> denialsOf(const Formula& formula) {
  const std::vector<Formula>& operands = formula.operands;
  std::vector<Formula> denials;
  if (formula.connective == Globally || formula.connective == AllGlobally)
    for (Formula& denial : denialsOf(operands[0]))
      denials.push_back(formulaOf(formula.connective, {std::move(denial)}));
  if (formula.connective == And)
    for (size_t i = 0; i < operands.size() && denials.size() < MostPremisesAsked; ++i)
      std::ranges::move(denialsOf(operands[i]), std::back_inserter(denials));
  // A constant on the left only picks among the copies that a quantifier makes.
  if (formula.connective == Implies && operands[0].connective != False) {
    for (Formula& denial : denialsOf(operands[1]))
      denials.push_back(formulaOf(Implies, {operands[0], std::move(denial)}));
    if (denials.empty())
      denials.push_back(formulaOf(Not, {operands[0]}));
  }
  denials.resize(std::min(denials.size(), MostPremisesAsked));
  return denials;
}

/// The `ctl` formula that asks the same of every path, finite ones too, if there is a plain one.
std::optional<Formula> onAllPaths(const Formula& formula) {
  if (formula.isCondition())
    return formula;
  const std::vector<Formula>& operands = formula.operands;
  const size_t temporal = operands.size() - std::ranges::count_if(operands, &Formula::isCondition);
  Connective connective = formula.connective;
  if (connective == Globally)
    connective = AllGlobally;
  else if ((connective == Finally || connective == Until) && temporal == 0)
    connective = connective == Finally ? AllFinally : AllUntil;
  else if (connective != And && !(connective == Or && temporal == 1) &&
           !(connective == Implies && operands[0].isCondition()))
    return std::nullopt;
  Formula translated{connective};
  for (const Formula& operand : operands) {
    std::optional<Formula> part = onAllPaths(operand);
    if (!part)
      return std::nullopt;
    translated.operands.push_back(std::move(*part));
  }
  return translated;
}

std::optional<Property> withFiniteRuns(const Property& property) {
  const Formula& first = property.formulas[0];
  if (property.question == Question::Ltl && first.connective == Globally &&
      first.operands[0].isCondition()) {
    const Formula& good = first.operands[0];
    return Property{Question::Never,
                    {good.connective == Not ? good.operands[0] : formulaOf(Not, {good})}};
  }
  const std::optional<Formula> formula = onAllPaths(
      property.question == Question::Ltl
          ? first
          : formulaOf(Globally,
                      {formulaOf(Implies, {first, formulaOf(Finally, {property.formulas[1]})})}));
  return formula ? std::optional(Property{Question::Ctl, {*formula}}) : std::nullopt;
}

/// In quotes, if users could type it so. A comparison has become marks such as `p.x=1`.
std::optional<std::string> quoted(const Property& question) {
  const std::string text = spell(question);
  if (text.size() > LongestSuggestion || text.find('=') != std::string::npos)
    return std::nullopt;
  return "'" + text + "'";
}

std::optional<std::string> doubtAboutPremises(const Property& property, const Ask& ask) {
  for (Formula& denial : denialsOf(property.formulas[0]))
    if (const Property question{property.question, {std::move(denial)}};
        ask(question) == Verdict::Holds)
      return fmt::format("'{}' holds vacuously: no {}run satisfies the left side of '->', so the "
                         "right side is never tried; change that side until {} fails",
                         property.text, property.question == Question::Ltl ? "infinite " : "",
                         quoted(question).value_or("its negation"));
  return std::nullopt;
}

std::optional<std::string> doubtAboutFiniteRuns(const Property& property, const Ask& ask) {
  const std::optional<Property> question = withFiniteRuns(property);
  const Verdict verdict = question ? ask(*question) : Verdict::Unknown;
  if (question && verdict == Verdict::Fails)
    return fmt::format(
        "'{}' holds only because it speaks of infinite runs: a run that stops breaks it; to count "
        "such runs, ask {}",
        property.text,
        quoted(*question).value_or(question->question == Question::Never
                                       ? "with 'never'"
                                       : "with 'ctl', as in 'ctl AG (P -> AF Q)'"));
  if (verdict == Verdict::Unknown && ask(plainProperty(Question::DeadlockFree)) == Verdict::Fails)
    return fmt::format("'{}' speaks only of infinite runs, and some run gets stuck; to see it, ask "
                       "'deadlock_free'",
                       property.text);
  return std::nullopt;
}

} // namespace

std::optional<std::string> doubtAbout(const Property& property, const Ask& ask) {
  if (property.question == Question::Ctl)
    return doubtAboutPremises(property, ask);
  if (property.question != Question::LeadsTo && property.question != Question::Ltl)
    return std::nullopt;
  if (const std::string_view why = whyIdle(property, ask); !why.empty())
    return fmt::format("'{}' holds vacuously: {}", property.text, why);
  std::optional<std::string> doubt = doubtAboutFiniteRuns(property, ask);
  return doubt || property.question != Question::Ltl ? doubt : doubtAboutPremises(property, ask);
}

} // namespace icm

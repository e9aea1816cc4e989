#include "evidence/vacuity/temporal.h"

#include "evidence/trace/phrases.h"
#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace icm {
namespace {

using enum Connective;

constexpr std::string_view NeverHappens = "its left side never happens";
constexpr size_t MostPremisesAsked = 4;
constexpr size_t LongestSuggestion = 200;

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
    return NeverHappens;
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

/// The same, with `!` moved inside `G`, `F`, `&&` and `||`, and `G P` for `false R P`.
Formula normalised(const Formula& formula, bool isNegated) {
  const std::vector<Formula>& operands = formula.operands;
  if (formula.connective == Not)
    return normalised(operands[0], !isNegated);
  if (formula.connective == Release && operands[0].connective == False)
    return normalised(formulaOf(Globally, {operands[1]}), isNegated);
  static const std::map<Connective, Connective> Duals{
      {Globally, Finally}, {Finally, Globally}, {And, Or}, {Or, And}};
  if (isNegated && (formula.isCondition() || !Duals.contains(formula.connective)))
    return formulaOf(Not, {formula});
  Formula result{isNegated ? Duals.at(formula.connective) : formula.connective, formula.mark};
  for (const Formula& operand : operands)
    result.operands.push_back(normalised(operand, isNegated));
  return result;
}

/// The `ctl` formula that asks the same of every path, finite ones too, if there is a plain one.
std::optional<Formula> onAllPaths(const Formula& formula) {
  if (formula.isCondition())
    return formula;
  const std::vector<Formula>& operands = formula.operands;
  const size_t temporal = operands.size() - std::ranges::count_if(operands, &Formula::isCondition);
  Connective connective = formula.connective;
  const bool distributes = connective == And || (connective == Or && temporal == 1) ||
                           (connective == Implies && operands[0].isCondition());
  if (connective == Globally)
    connective = AllGlobally;
  else if ((connective == Finally || connective == Until) && temporal == 0)
    connective = connective == Finally ? AllFinally : AllUntil;
  else if (!distributes)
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
  const Formula first = normalised(property.formulas[0], false);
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

/// The conditions that `formula`, which is normalised, asks to hold again and again.
void addRecurring(const Formula& formula, std::vector<Formula>& conditions) {
  const std::vector<Formula>& operands = formula.operands;
  if (formula.connective == And)
    for (const Formula& operand : operands)
      addRecurring(operand, conditions);
  else if (formula.connective == Implies)
    addRecurring(operands[1], conditions);
  else if (formula.connective == Globally && operands[0].connective == Finally &&
           operands[0].operands[0].isCondition())
    conditions.push_back(operands[0].operands[0]);
}

/// In source, the mark `p.x=1` is a comparison.
void restoreComparisons(Formula& formula) {
  if (const size_t sign = formula.mark.find('='); sign != std::string::npos)
    formula.mark = "(" + formula.mark.replace(sign, 1, " == ") + ")";
  std::ranges::for_each(formula.operands, restoreComparisons);
}

class Doubts {
public:
  Doubts(const Property& property, bool isSource, const Ask& ask)
      : property_(property), isSource_(isSource), ask_(ask) {}

  [[nodiscard]] std::optional<std::string> aboutPremises() const {
    for (Formula& denial : denialsOf(property_.formulas[0]))
      if (const Property question{.question = property_.question,
                                  .formulas = {std::move(denial)},
                                  .qualifier = property_.qualifier};
          ask_(question) == Verdict::Holds)
        return fmt::format("'{}' holds vacuously: no {}run satisfies the left side of '->', so the "
                           "right side is never tried; change that side until {} fails",
                           property_.text, kindOfRuns(), quoted(question).value_or("its negation"));
    return std::nullopt;
  }

  [[nodiscard]] std::optional<std::string> aboutFiniteRuns() const {
    const std::optional<Property> question = withFiniteRuns(property_);
    const std::string advice =
        "; to count runs that stop, " +
        (question ? fmt::format("ask {}, or ", quoted(*question).value_or(fmt::format(
                                                   "with '{}'", spell(question->question))))
                  : "") +
        "add 'in every run'";
    if (const std::string_view why = whyIdle(property_, ask_); !why.empty())
      return fmt::format("'{}' holds vacuously: {}{}", property_.text, why,
                         why == NeverHappens ? "" : advice);
    const Verdict verdict = question ? ask_(*question) : Verdict::Unknown;
    if (verdict == Verdict::Fails)
      return fmt::format(
          "'{}' holds only because it speaks of infinite runs: a run that stops breaks it{}",
          property_.text, advice);
    if (verdict == Verdict::Holds)
      return std::nullopt;
    const Property neverEnds{Question::Ctl,
                             {formulaOf(AllGlobally, {formulaOf(SomeNext, {{True}})})}};
    for (const auto& [other, fate] :
         {std::pair(plainProperty(Question::DeadlockFree), "gets stuck"), {neverEnds, "ends"}})
      if (ask_(other) == Verdict::Fails)
        return fmt::format(
            "'{}' speaks only of infinite runs, and some run {}; to see it, ask '{}'",
            property_.text, fate, spell(other));
    return std::nullopt;
  }

  [[nodiscard]] std::optional<std::string> aboutLeftSide() const {
    if (ask_({Question::Never, {property_.formulas[0]}}) != Verdict::Holds)
      return std::nullopt;
    return fmt::format("'{}' holds vacuously: {}", property_.text, NeverHappens);
  }

  [[nodiscard]] std::optional<std::string> aboutOtherFairRuns() const {
    const Property question{
        .question = Question::Ltl,
        .formulas = {formulaOf(Globally, {formulaOf(Finally, property_.formulas)})},
        .qualifier = Qualifier::Fairly};
    if (ask_(question) != Verdict::Fails)
      return std::nullopt;
    return fmt::format(
        "'{}' asks for one fair run, and another does not visit it infinitely often; "
        "to ask it of all, write {}",
        property_.text, quoted(question).value_or("'ltl G F'"));
  }

  /// `G F c?a` reads as "c is read for ever", but the last step of a run that ends satisfies it
  /// too.
  [[nodiscard]] std::optional<std::string> aboutLastSteps() const {
    std::vector<Formula> conditions;
    if (property_.question == Question::Recurs)
      conditions = property_.formulas;
    else if (property_.question == Question::Ltl)
      addRecurring(normalised(property_.formulas[0], false), conditions);
    std::erase_if(conditions, [](const Formula& condition) {
      return condition.holdsWith([](std::string_view mark) { return !isChannelAtom(mark); }) ||
             !Property{Question::Never, {condition}}.hasChannelAtoms();
    });
    const Formula goesOn = formulaOf(SomeNext, {{True}});
    if (conditions.empty() ||
        ask_({Question::Ctl,
              {formulaOf(AllGlobally, {formulaOf(Implies, {combine(Or, conditions), goesOn})})}}) !=
            Verdict::Fails)
      return std::nullopt;
    return fmt::format(
        "'{}' counts a run that ends just after such a step, since the atom then stays "
        "true; to see that run, ask 'ctl AG EX true'",
        property_.text);
  }

private:
  [[nodiscard]] std::string_view kindOfRuns() const {
    if (property_.qualifier == Qualifier::Fairly)
      return "fair ";
    return property_.question == Question::Ltl && property_.qualifier == Qualifier::None
               ? "infinite "
               : "";
  }

  /// Nothing if it is too long to help.
  [[nodiscard]] std::optional<std::string> quoted(Property question) const {
    if (isSource_)
      std::ranges::for_each(question.formulas, restoreComparisons);
    const std::string text = isSource_ ? withoutHiddenNames(spell(question)) : spell(question);
    return text.size() <= LongestSuggestion ? std::optional("'" + text + "'") : std::nullopt;
  }

  const Property& property_;
  bool isSource_;
  const Ask& ask_;
};

} // namespace

std::optional<std::string> doubtAbout(const Property& property, bool isSource, const Ask& ask) {
  const Question question = property.question;
  const Doubts doubts(property, isSource, ask);
  std::optional<std::string> doubt;
  const bool isPlain = property.qualifier == Qualifier::None;
  if (isPlain && (question == Question::LeadsTo || question == Question::Ltl))
    doubt = doubts.aboutFiniteRuns();
  if (!isPlain && question == Question::LeadsTo)
    doubt = doubts.aboutLeftSide();
  if (question == Question::Recurs && property.qualifier == Qualifier::Fairly)
    doubt = doubts.aboutOtherFairRuns();
  if (!doubt && !isPlain)
    doubt = doubts.aboutLastSteps();
  if (!doubt && (question == Question::Ltl || question == Question::Ctl))
    doubt = doubts.aboutPremises();
  return doubt;
}

} // namespace icm

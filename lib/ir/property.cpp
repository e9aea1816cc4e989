#include "ir/property.h"

#include "support/diagnostics.h"
#include "support/text.h"

#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace icm {
namespace {

constexpr size_t MaxExpandedParts = 1'000'000;

// Each in the order of its enum.
constexpr auto Connectives = std::to_array<std::string_view>(
    {"",  "true", "false", "!",  "&&", "||", "->", "G",  "F",  "X",
     "U", "R",    "AG",    "AF", "AX", "A",  "EG", "EF", "EX", "E"});
constexpr auto Questions = std::to_array<std::string_view>(
    {"terminates", "terminates structurally", "reachable", "never", "leadsto", "recurs", "ltl",
     "ctl", "deadlock_free", "assertions", "counts"});
constexpr auto Qualifiers =
    std::to_array<std::string_view>({"", "in every run", "fairly", "almost surely"});

template <class Enum, size_t Size>
std::optional<Enum> lookUp(const std::array<std::string_view, Size>& words, std::string_view word) {
  const size_t index = std::ranges::find(words, word) - words.begin();
  return word.empty() || index == Size ? std::nullopt : std::optional(static_cast<Enum>(index));
}

std::string spell(const Formula& formula, bool isOperand) {
  const std::string_view symbol = spell(formula.connective);
  std::vector<std::string> operands;
  operands.reserve(formula.operands.size());
  for (const Formula& operand : formula.operands)
    operands.push_back(spell(operand, true));
  if (isOperand && isLengthAtom(formula.mark))
    return "(" + formula.mark + ")";
  if (operands.empty())
    return formula.connective == Connective::Mark ? formula.mark : std::string(symbol);
  if (operands.size() == 1)
    return fmt::format("{}{}{}", symbol, symbol == "!" ? "" : " ", operands[0]);
  if (formula.connective == Connective::AllUntil || formula.connective == Connective::SomeUntil)
    return fmt::format("{}[{} U {}]", symbol, operands[0], operands[1]);
  const std::string joined = fmt::to_string(fmt::join(operands, fmt::format(" {} ", symbol)));
  return isOperand ? "(" + joined + ")" : joined;
}

size_t countParts(const Formula& formula) {
  size_t count = 1;
  for (const Formula& operand : formula.operands)
    count += countParts(operand);
  return count;
}

} // namespace

bool Formula::isCondition() const {
  return connective <= Connective::Implies && std::ranges::all_of(operands, &Formula::isCondition);
}

uint32_t Formula::temporalDepth() const {
  uint32_t depth = 0;
  for (const Formula& operand : operands)
    depth = std::max(depth, operand.temporalDepth());
  return depth + (connective > Connective::Implies ? 1 : 0);
}

bool Formula::holdsWith(const std::function<bool(std::string_view)>& has) const {
  const auto holds = [&](const Formula& operand) { return operand.holdsWith(has); };
  switch (connective) {
  case Connective::Mark: return has(mark);
  case Connective::Not: return !holds(operands[0]);
  case Connective::Implies: return !holds(operands[0]) || holds(operands[1]);
  case Connective::True:
  case Connective::And: return std::ranges::all_of(operands, holds);
  default: return std::ranges::any_of(operands, holds);
  }
}

bool Formula::uses(Connective wanted) const {
  return connective == wanted || std::ranges::any_of(operands, [&](const Formula& operand) {
           return operand.uses(wanted);
         });
}

void Formula::addMarksTo(MarkNames& marks) const {
  if (connective == Connective::Mark)
    marks.insert(mark);
  for (const Formula& operand : operands)
    operand.addMarksTo(marks);
}

Formula combine(Connective connective, std::vector<Formula> operands) {
  if (operands.empty())
    return {connective == Connective::And ? Connective::True : Connective::False};
  return operands.size() == 1 ? std::move(operands[0])
                              : Formula{connective, "", std::move(operands)};
}

Formula expandShorthand(std::string_view symbol, Formula left, Formula right, Span span) {
  using enum Connective;
  const bool isUntil = symbol == "W";
  if (((isUntil ? 1 : 2) * countParts(left)) + (2 * countParts(right)) > MaxExpandedParts)
    throw InputError(span, fmt::format("written out, this '{}' has more than {}", symbol,
                                       counted(MaxExpandedParts, "part")));
  if (isUntil)
    return {Release, "", {right, {Or, "", {std::move(left), right}}}};
  Formula forwards{Implies, "", {left, right}};
  return {And, "", {std::move(forwards), {Implies, "", {std::move(right), std::move(left)}}}};
}

void Property::qualify(Qualifier wanted, Span at) {
  const bool isChance = wanted == Qualifier::AlmostSurely;
  if (wanted != Qualifier::None && question != Question::Terminates &&
      question != Question::LeadsTo && question != Question::Recurs &&
      (question != Question::Ltl || isChance))
    throw InputError(
        at, fmt::format("'{}' is for 'terminates', 'leadsto'{}, not for '{}'{}{}", spell(wanted),
                        isChance ? " and 'recurs'" : ", 'recurs' and 'ltl'", spell(question),
                        question == Question::Never ? " or 'always'" : "",
                        question == Question::Ltl
                            ? "; 'recurs P' asks 'G F P', and 'P leadsto Q' asks 'G (P -> F Q)'"
                            : ""));
  // `terminates` speaks of every run already.
  if (question != Question::Terminates || wanted != Qualifier::InEveryRun)
    qualifier = wanted;
}

MarkNames Property::marks() const {
  MarkNames marks;
  for (const Formula& formula : formulas)
    formula.addMarksTo(marks);
  return marks;
}

bool Property::followsLengths() const {
  return !seeksState(question) && question != Question::Ctl && measures();
}

std::string_view spell(Connective connective) {
  return Connectives.at(static_cast<size_t>(connective));
}

std::string_view spell(Question question) {
  return Questions.at(static_cast<size_t>(question));
}

std::string_view spell(Qualifier qualifier) {
  return Qualifiers.at(static_cast<size_t>(qualifier));
}

std::string spell(const Formula& formula) {
  return spell(formula, false);
}

std::string spell(const Property& property) {
  const std::vector<Formula>& formulas = property.formulas;
  const std::string_view word = spell(property.question);
  if (property.question == Question::Counts)
    return fmt::format("{} {}", word, property.instance);
  std::string text(word);
  if (formulas.size() == 2)
    text = spell(formulas[0]) + " " + text;
  if (!formulas.empty())
    text += " " + spell(formulas.back());
  return property.qualifier == Qualifier::None
             ? text
             : fmt::format("{} {}", text, spell(property.qualifier));
}

std::optional<Connective> parseConnective(std::string_view word) {
  return lookUp<Connective>(Connectives, word);
}

std::optional<Question> parseQuestion(std::string_view word) {
  return lookUp<Question>(Questions, word);
}

std::string suggestQuestion(std::string_view word) {
  return didYouMean(word, Questions);
}

bool isProvedByRun(const Property& property) {
  if (property.question == Question::Recurs)
    return property.qualifier == Qualifier::None || property.qualifier == Qualifier::Fairly;
  return property.question == Question::Reachable || property.question == Question::Ctl;
}

bool seeksState(Question question) {
  return question == Question::Reachable || question == Question::Never;
}

Formula soughtBy(const Property& property) {
  using enum Connective;
  const auto apply = [](Connective connective, std::vector<Formula> operands) {
    return Formula{connective, "", std::move(operands)};
  };
  const Formula& first = property.formulas[0];
  if (property.question == Question::Ltl)
    return apply(Not, {first});
  if (property.question == Question::Recurs)
    return isProvedByRun(property) ? apply(Globally, {apply(Finally, {first})})
                                   : apply(Finally, {apply(Globally, {apply(Not, {first})})});
  const Formula neverFollows = apply(Globally, {apply(Not, {property.formulas[1]})});
  return apply(Finally, {apply(And, {first, neverFollows})});
}

std::optional<Property> asReachability(const Property& ctl) {
  using enum Connective;
  const auto& [connective, mark, operands] = ctl.formulas[0];
  if ((connective != SomeFinally && connective != AllGlobally) || !operands[0].isCondition())
    return std::nullopt;
  if (connective == SomeFinally)
    return Property{Question::Reachable, operands, ctl.text, ctl.span};
  return Property{Question::Never, {{Not, "", operands}}, ctl.text, ctl.span};
}

std::optional<Property> asRecurrence(const Property& ctl) {
  const auto& [connective, mark, operands] = ctl.formulas[0];
  if (connective != Connective::AllGlobally || operands[0].connective != Connective::SomeFinally ||
      !operands[0].operands[0].isCondition())
    return std::nullopt;
  return Property{Question::Recurs,       operands[0].operands, ctl.text, ctl.span, "",
                  Qualifier::AlmostSurely};
}

size_t formulaCount(Question question) {
  switch (question) {
  case Question::Terminates:
  case Question::TerminatesStructurally:
  case Question::DeadlockFree:
  case Question::Assertions:
  case Question::Counts: return 0;
  case Question::LeadsTo: return 2;
  default: return 1;
  }
}

bool allows(Question question, Connective connective) {
  if (connective <= Connective::Implies)
    return true;
  return question == (connective <= Connective::Release ? Question::Ltl : Question::Ctl);
}

Property plainProperty(Question question) {
  return {question, {}, std::string(spell(question))};
}

const Property* findProperty(std::span<const Property> properties, std::string_view text) {
  const auto isInWord = [](char c) { return !absl::ascii_ispunct(c) || c == '_'; };
  const auto tightened = [&](std::string_view spaced) {
    std::string tight;
    for (size_t i = 0; i < spaced.size(); ++i)
      if (spaced[i] != ' ' ||
          (i > 0 && i + 1 < spaced.size() && isInWord(spaced[i - 1]) && isInWord(spaced[i + 1])))
        tight += spaced[i];
    return tight;
  };
  auto found = std::ranges::find(properties, text, &Property::text);
  if (found == properties.end())
    found = std::ranges::find(properties, tightened(text),
                              [&](const Property& one) { return tightened(one.text); });
  return found != properties.end() ? &*found : nullptr;
}

} // namespace icm

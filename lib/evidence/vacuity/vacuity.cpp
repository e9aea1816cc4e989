#include "evidence/vacuity/vacuity.h"

#include "evidence/vacuity/coverage.h"
#include "evidence/vacuity/targets.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

// In ticks: about 10 ms, half a millisecond, 150 ms and 80 ms.
constexpr double LeastWorkOfCoverage = 1 << 19;
constexpr double WorkOfGlance = 1 << 15;
constexpr double MostExtraWorkOfCoverage = 1 << 23;
constexpr double LeastWorkOfQuestion = 1 << 22;
/// Coverage gets this share of what the verdicts took, and a question this multiple of its own.
constexpr double ShareOfCoverage = 1.0 / 16;
constexpr double MultipleOfQuestion = 2;

using Ask = std::function<Verdict(const Property&)>;

/// Why a property of infinite runs holds for want of any that it speaks of. Empty if it does not.
std::string_view whyIdle(const Property& property, const Ask& ask) {
  const bool isLeadsTo = property.question == Question::LeadsTo;
  const Formula& left = property.formulas[0];
  const Verdict isNeverMet =
      isLeadsTo ? ask({Question::LeadsTo, {left, {Connective::False}}}) : Verdict::Unknown;
  if (isNeverMet == Verdict::Fails)
    return "";
  if (isLeadsTo && ask({Question::Never, {left}}) == Verdict::Holds)
    return "its left side never happens";
  if (ask(plainProperty(Question::Terminates)) == Verdict::Holds)
    return "the machine has no infinite run";
  return isNeverMet == Verdict::Holds ? "its left side happens in no infinite run" : "";
}

bool holds(const Answer& answer) {
  return answer.result.verdict == Verdict::Holds;
}

bool namesMark(const Answer& answer) {
  return holds(answer) && !answer.property.marks().empty();
}

/// A failure ends its run, and so hides all that comes after it.
bool hasFailure(const Answer& answer) {
  return answer.property.question == Question::Assertions &&
         answer.result.verdict == Verdict::Fails;
}

} // namespace

std::vector<Diagnostic> findVacuity(const Model& model, std::span<const Answer> answers,
                                    const DecideOptions& options, Budget& budget, const Ask& ask) {
  std::vector<Diagnostic> warnings;
  double work = 0;
  for (const Answer& answer : answers) {
    work += static_cast<double>(answer.work);
    const Property& property = answer.property;
    if (!holds(answer) ||
        (property.question != Question::LeadsTo && property.question != Question::Ltl))
      continue;
    const auto allowance =
        static_cast<uint64_t>((options.effort * LeastWorkOfQuestion) +
                              (MultipleOfQuestion * static_cast<double>(answer.work)));
    const std::string_view why = whyIdle(property, [&](const Property& question) {
      Verdict verdict = Verdict::Unknown;
      std::ignore =
          budget.attempt([&] { budget.within(allowance, [&] { verdict = ask(question); }); });
      return verdict;
    });
    if (!why.empty())
      warnings.push_back(
          {property.span, fmt::format("'{}' holds vacuously: {}", property.text, why)});
  }
  if (std::ranges::none_of(answers, holds) || std::ranges::any_of(answers, hasFailure))
    return warnings;

  Targets targets(model, answers);
  // Without statements, only a mark that a property names can make it vacuous.
  const bool matters = model.map != nullptr || std::ranges::any_of(answers, namesMark);
  const double allowance = matters ? (options.effort * LeastWorkOfCoverage) +
                                         std::min(ShareOfCoverage * work, MostExtraWorkOfCoverage)
                                   : options.effort * WorkOfGlance;
  std::ignore = budget.attempt([&] {
    budget.beginStage("the search for what no run reaches");
    budget.within(static_cast<uint64_t>(allowance),
                  [&] { findCoverage(model, options.capacity, targets, budget); });
  });
  std::ranges::move(targets.warnings(), std::back_inserter(warnings));
  return warnings;
}

} // namespace icm

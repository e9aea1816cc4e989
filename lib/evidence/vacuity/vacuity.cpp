#include "evidence/vacuity/vacuity.h"

#include "evidence/vacuity/atomic_calls.h"
#include "evidence/vacuity/coverage.h"
#include "evidence/vacuity/targets.h"
#include "evidence/vacuity/temporal.h"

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

/// Such a verdict speaks of all runs, so a run that icm rules out may be missed.
bool holdsOfAllRuns(const Answer& answer) {
  return holds(answer) && !isProvedByRun(answer.property);
}

bool writes(const Model& model) {
  for (ComponentId id = 0; id < model.componentCount(); ++id)
    for (const Edge& edge : model.automatonOf(id).graph.edges())
      if (edge.label.action == Action::Write)
        return true;
  return false;
}

/// A warning is worth only so much work, and a limit that strikes meanwhile just ends the search.
void searchBriefly(Budget& budget, double work, const std::function<void()>& search) {
  std::ignore = budget.attempt([&] { budget.within(static_cast<uint64_t>(work), search); });
}

} // namespace

std::vector<Diagnostic> findVacuity(const Model& model, std::span<const Answer> answers,
                                    const DecideOptions& options, Budget& budget,
                                    const AskFurther& ask) {
  std::vector<Diagnostic> warnings;
  if (options.capacity == 0 && (model.lazy != nullptr || writes(model)))
    warnings.push_back({{},
                        "with --capacity 0 nothing can be written: it is no rendezvous, as it is "
                        "in SPIN; the least capacity that lets a message pass is 1"});
  double work = 0;
  for (const Answer& answer : answers) {
    work += static_cast<double>(answer.work);
    if (!holds(answer))
      continue;
    const double allowance = (options.effort * LeastWorkOfQuestion) +
                             (MultipleOfQuestion * static_cast<double>(answer.work));
    const auto askBriefly = [&](const Property& question) {
      Verdict verdict = Verdict::Unknown;
      searchBriefly(budget, allowance, [&] { verdict = ask(answer.property, question); });
      return verdict;
    };
    if (std::optional<std::string> doubt =
            doubtAbout(answer.property, model.map != nullptr, askBriefly))
      warnings.push_back({answer.property.span, std::move(*doubt)});
  }
  if (model.lazy != nullptr) // The rest needs the automata.
    return warnings;
  if (std::ranges::any_of(answers, holdsOfAllRuns))
    searchBriefly(budget, options.effort * LeastWorkOfCoverage,
                  [&] { findAtomicCalls(model, warnings, budget); });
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

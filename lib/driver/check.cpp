#include "driver/commands.h"

#include "driver/checker.h"
#include "evidence/report.h"

#include <algorithm>
#include <ostream>

namespace icm {
namespace {

/// Of a prefix or a loop, in text, unless --witness-steps is given.
constexpr uint64_t LinesShown = 40;

int statusOf(const std::vector<Result>& results) {
  if (std::ranges::count(results, Verdict::Fails, &Result::verdict) > 0)
    return OneFails;
  return std::ranges::count(results, Verdict::Unknown, &Result::verdict) > 0 ? OneIsUnknown
                                                                             : Success;
}

} // namespace

int check(const CheckOptions& options, Session& session) {
  Budget::stopOnInterrupt();
  Input input(options.input, session);
  std::vector<std::string> asked = input.propertyTexts();
  if (asked.empty())
    asked.emplace_back(spell(Question::Terminates));

  DecideOptions decideOptions = options.decide;
  decideOptions.maxWitnessSteps = options.witnessSteps.value_or(decideOptions.maxWitnessSteps);
  Checker checker(input, decideOptions, session.budget);
  std::vector<Result> results;
  const auto add = [&](Result result) {
    if (!options.isJson)
      printText(session.out(), result, checker.subject(), session.sources,
                options.witnessSteps.value_or(LinesShown));
    session.out().flush();
    results.push_back(std::move(result));
  };
  if (const std::optional<std::string> obstacle = session.budget.attempt([&] { checker.load(); })) {
    session.diagnostics.stopOnErrors();
    for (const std::string& text : asked)
      add({text, Verdict::Unknown, *obstacle, std::nullopt, measure(session.budget)});
  } else {
    const std::vector<Property> properties = orDefault(checker.checks());
    for (const Property& property : properties)
      add(checker.decide(property));
    if (addsAssertions(options.input, properties) && checker.canFail())
      add(checker.decide(plainProperty(Question::Assertions)));
  }
  if (options.isJson)
    printJson(session.out(), results, checker.subject(), session.sources);
  return statusOf(results);
}

} // namespace icm

#include "driver/commands.h"

#include "evidence/report.h"

#include <algorithm>
#include <ostream>

namespace icm {
namespace {

/// Of a prefix or a loop, in text, unless --witness-steps is given.
constexpr uint64_t LinesShown = 40;

std::vector<Property> propertiesToCheck(const Machine& machine, const InputOptions& options) {
  std::vector<Property> properties = machine.checks;
  if (properties.empty())
    properties.push_back(plainProperty(Question::Terminates));
  if (options.properties.empty() && machine.control.canFail() &&
      std::ranges::count(properties, Question::Assertions, &Property::question) == 0)
    properties.push_back(plainProperty(Question::Assertions));
  return properties;
}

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

  Subject subject;
  std::vector<Result> results;
  const auto add = [&](Result result) {
    if (!options.isJson)
      printText(session.out(), result, subject, session.sources,
                options.witnessSteps.value_or(LinesShown));
    session.out().flush();
    results.push_back(std::move(result));
  };
  const std::optional<std::string> obstacle =
      session.budget.attempt([&] { subject = input.takeFlat(); });
  if (!obstacle) {
    DecideOptions decideOptions = options.decide;
    decideOptions.maxWitnessSteps = options.witnessSteps.value_or(decideOptions.maxWitnessSteps);
    for (const Property& property : propertiesToCheck(subject.machine, options.input))
      add(decide(subject.machine, property, decideOptions, session.budget));
  } else {
    session.diagnostics.stopOnErrors();
    for (const std::string& text : asked)
      add({text, Verdict::Unknown, *obstacle, std::nullopt, measure(session.budget)});
  }
  if (options.isJson)
    printJson(session.out(), results, subject, session.sources);
  return statusOf(results);
}

} // namespace icm

#include "library/schedule_gaps.h"

#include "evidence/trace/phrases.h"
#include "support/diagnostics.h"

#include <fmt/format.h>

namespace icm {
namespace {

constexpr size_t MostGapsNamed = 3;
/// About a tenth of a second.
constexpr uint64_t WorkOfPoolTrial = 1 << 23;

Property withinLimits() {
  return {Question::Never,
          {{Connective::Mark, markOfProposition(LimitProposition)}},
          "within its room"};
}

/// The same with the marks of `property`, and so with its lowering.
Property withinLimitsUnder(const Property& property) {
  Property limited = withinLimits();
  Formula always{Connective::Or, "", {{Connective::True}, {Connective::True}}};
  for (const std::string_view mark : property.marks())
    always.operands.push_back({Connective::Mark, std::string(mark)});
  limited.formulas[0] = {Connective::And, "", {limited.formulas[0], std::move(always)}};
  limited.text += " under " + property.text;
  return limited;
}

void resizePools(Input& input, uint32_t size) {
  promela::Setting setting = input.setting();
  setting.poolSize = size;
  input.change(setting);
  input.system();
}

} // namespace

Verdict choosePoolSize(Input& input, const DecideOptions& options, Budget& budget) {
  if (!input.isPromela() || input.isRoomGiven())
    return Verdict::Unknown;
  resizePools(input, promela::LeastPoolSize);
  if (!input.system()->schedule->hasPools())
    return Verdict::Unknown;
  for (uint32_t size = promela::LeastPoolSize; size < promela::MostPoolSize; size *= 2) {
    Verdict verdict = Verdict::Unknown;
    {
      Checker trial(input, options, Naming::Nothing, budget);
      trial.load();
      budget.within(WorkOfPoolTrial, [&] { verdict = trial.decide(withinLimits()).verdict; });
    }
    if (verdict == Verdict::Holds || (verdict == Verdict::Unknown && size >= promela::DefaultRoom))
      return verdict;
    try {
      resizePools(input, 2 * size);
    } catch (const InputError&) {
      resizePools(input, size);
      return verdict;
    }
  }
  return Verdict::Unknown;
}

std::string ScheduleGaps::describe(std::span<const Schedule::Gap> gaps) const {
  std::vector<std::string> clauses;
  for (const auto& [span, cause] : gaps.first(std::min(gaps.size(), MostGapsNamed)))
    clauses.push_back(
        fmt::format("`{}` at {} {}", quote(sources_, span), placeOf(sources_, span.begin), cause));
  return fmt::to_string(fmt::join(clauses, "; "));
}

Verdict ScheduleGaps::staysWithinLimits(const Property& property, const Decide& onRules) {
  if (schedule_.countsClaims && !property.formulas.empty())
    return onRules(withinLimitsUnder(property)).verdict;
  if (staysWithinLimits_ == Verdict::Unknown)
    staysWithinLimits_ = onRules(withinLimits()).verdict;
  return staysWithinLimits_;
}

Result ScheduleGaps::decide(const Property& property, bool isBounded, const Decide& onRules) {
  if (std::ranges::any_of(property.formulas, &Formula::countsSteps))
    return {property.text, Verdict::Unknown,
            "'X' counts steps, and SPIN's are not defined well enough for that"};
  for (const auto& [mark, failure, why] : schedule_.doubts)
    if (property.marks().contains(mark) &&
        decide({Question::Never, {{Connective::Mark, failure}}, "never " + failure}, isBounded,
               onRules)
                .verdict != Verdict::Holds)
      return {property.text, Verdict::Unknown,
              fmt::format("`{}` at {} may have no value, since {}", quote(sources_, why.span),
                          placeOf(sources_, why.span.begin), why.cause)};
  Result result = onRules(property);
  const bool hasLimits = !schedule_.limits.empty();
  if (result.witness || (result.verdict != Verdict::Unknown && !hasLimits && !schedule_.gap))
    return result;
  if (result.verdict == Verdict::Unknown) {
    if (!isBounded && schedule_.firstTimeout)
      result.reason +=
          "; the first 'timeout' is at " + placeOf(sources_, schedule_.firstTimeout->begin);
    if (hasLimits)
      result.reason += "; " + describe(schedule_.limits);
    return result;
  }
  if (!hasLimits && property.question == Question::Assertions &&
      std::ranges::all_of(schedule_.rules, [](const Rule& rule) { return rule.failure.empty(); }))
    return result;
  const Verdict stays = schedule_.gap ? Verdict::Unknown : staysWithinLimits(property, onRules);
  if (stays == Verdict::Holds)
    return result;
  result.verdict = Verdict::Unknown;
  result.reason = "no run that was tried settles it, but ";
  if (schedule_.gap)
    result.reason += describe({&*schedule_.gap, 1});
  else
    result.reason += fmt::format("{}; a run {} more (--room)", describe(schedule_.limits),
                                 stays == Verdict::Fails ? "needs" : "may need");
  return result;
}

} // namespace icm

#include "library/schedule_gaps.h"

#include "evidence/trace/phrases.h"

#include <fmt/format.h>

namespace icm {
namespace {

constexpr size_t MostGapsNamed = 3;

} // namespace

std::string ScheduleGaps::describe(std::span<const Schedule::Gap> gaps) const {
  std::vector<std::string> clauses;
  for (const auto& [span, cause] : gaps.first(std::min(gaps.size(), MostGapsNamed)))
    clauses.push_back(
        fmt::format("`{}` at {} {}", quote(sources_, span), placeOf(sources_, span.begin), cause));
  return fmt::to_string(fmt::join(clauses, "; "));
}

Result ScheduleGaps::decide(const Property& property, bool isBounded, const Decide& onRules) {
  if (std::ranges::any_of(property.formulas, &Formula::countsSteps))
    return {property.text, Verdict::Unknown,
            "'X' counts steps, and SPIN's are not defined well enough for that"};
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
  if (!schedule_.gap && staysWithinLimits_ == Verdict::Unknown)
    staysWithinLimits_ = onRules({Question::Never,
                                  {{Connective::Mark, markOfProposition(LimitProposition)}},
                                  "within its room"})
                             .verdict;
  if (staysWithinLimits_ == Verdict::Holds)
    return result;
  result.verdict = Verdict::Unknown;
  result.reason = "no run that was tried settles it, but ";
  if (schedule_.gap)
    result.reason += describe({&*schedule_.gap, 1});
  else
    result.reason += fmt::format("{}; a run {} more (--room)", describe(schedule_.limits),
                                 staysWithinLimits_ == Verdict::Fails ? "needs" : "may need");
  return result;
}

} // namespace icm

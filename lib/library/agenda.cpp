#include "library/agenda.h"

#include <limits>
#include <tuple>
#include <utility>

namespace icm {
namespace {

constexpr double ShareBeforeTrials = 0.75;

} // namespace

Agenda::Agenda(std::vector<Property> properties, Dispatcher& dispatcher, Budget& budget)
    : properties_(std::move(properties)), dispatcher_(dispatcher), budget_(budget),
      early_(properties_.size()),
      pauseAt_(budget.elapsedSeconds() + (ShareBeforeTrials * budget.secondsLeft())) {}

Answer Agenda::answer(size_t index) {
  // A trial that gave `unknown` may have lacked the memory that the paused property held.
  if (std::optional<Answer> early = std::exchange(early_[index], std::nullopt);
      early && (early->result.verdict != Verdict::Unknown || budget_.secondsLeft() <= 0))
    return std::move(*early);
  Answer answer;
  budget_.pausing(pauseAt_, [&] { answer = decide(index, false); }, [&] { holdTrials(index); });
  return answer;
}

Answer Agenda::decide(size_t index, bool isTrial) {
  const Property& property = properties_[index];
  const uint64_t before = budget_.work();
  Result result = dispatcher_.decide(property, isTrial);
  return {property, std::move(result), budget_.work() - before};
}

void Agenda::holdTrials(size_t paused) {
  pauseAt_ = std::numeric_limits<double>::infinity();
  std::vector<std::function<void()>> trials;
  for (size_t index = paused + 1; index < properties_.size(); ++index)
    trials.emplace_back([this, index] { early_[index] = decide(index, true); });
  for (size_t index = 0; followUp && index < properties_.size(); ++index)
    if (index != paused)
      trials.emplace_back([this, index] { followUp(index); });
  size_t claimants = trials.size() + 1; // The paused one has a share too.
  for (const std::function<void()>& trial : trials) {
    const double share = budget_.secondsLeft() / static_cast<double>(claimants--);
    std::ignore = budget_.attempt([&] { budget_.until(budget_.elapsedSeconds() + share, trial); });
  }
}

} // namespace icm

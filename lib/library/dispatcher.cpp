#include "library/dispatcher.h"

#include "process/possibilities.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>

namespace icm {
namespace {

/// A few tenths of a second at most. For output that names states, a run is worth 16 times that.
constexpr double WorkOfShortTurn = 1 << 24;
constexpr uint64_t TurnsForNamedRun = 16;
/// For plain `terminates`, and before it for a verdict that is to have a certificate.
constexpr uint64_t TurnsForTermination = 16;

Naming namingOf(bool namesStates, bool certifies) {
  if (certifies)
    return Naming::Proofs;
  return namesStates ? Naming::Witnesses : Naming::Nothing;
}

} // namespace

Dispatcher::Dispatcher(Input& input, DecideOptions options, CounterUse use, bool namesStates,
                       bool certifies, Budget& budget)
    : input_(input), options_(options), use_(options.reduces ? use : CounterUse::Search),
      namesStates_(namesStates), certifies_(certifies), budget_(budget),
      search_(input, std::move(options), namingOf(namesStates, certifies), budget) {}

void Dispatcher::load() {
  const Verdict hasRoom = choosePoolSize(input_, options_, budget_);
  const std::shared_ptr<const System> system = input_.system();
  const bool asksCounts =
      system && std::ranges::count(system->checks, Question::Counts, &Property::question) > 0;
  if (system && system->schedule)
    gaps_.emplace(*system->schedule, input_.sources(), hasRoom);
  else if (use_ != CounterUse::Search || asksCounts)
    ideal_ = IdealChecker::of(input_, options_, budget_);
  if (!usesIdeal() && !asksCounts)
    search_.load();
}

const std::vector<Property>& Dispatcher::checks() const {
  const std::shared_ptr<const System> system = input_.system();
  return system ? system->checks : search_.checks();
}

bool Dispatcher::usesIdeal() const {
  return ideal_ && use_ != CounterUse::Search && (use_ == CounterUse::Ideal || ideal_->hasProved());
}

uint64_t Dispatcher::shortTurn() const {
  return static_cast<uint64_t>(WorkOfShortTurn * options_.effort);
}

bool Dispatcher::canFail() {
  if (search_.model() == nullptr && !canFailIdeally_) {
    canFailIdeally_ = mayFail(*input_.system());
    std::ignore = budget_.attempt([&] {
      if (*canFailIdeally_ && use_ != CounterUse::Ideal && !ideal_->hasLargeCounter())
        budget_.within(shortTurn(), [&] { loadSearch(); });
      if (*canFailIdeally_ && search_.model() == nullptr)
        canFailIdeally_ = ideal_->canFail();
    });
  }
  return search_.model() != nullptr ? search_.canFail() : canFailIdeally_.value_or(true);
}

bool Dispatcher::loadSearch() {
  if (search_.model() != nullptr || whyNoSearch_)
    return !whyNoSearch_;
  std::optional<std::string> refusal;
  whyNoSearch_ = "its model is not ready"; // For a trial that is made meanwhile.
  const absl::Cleanup note = [&] { whyNoSearch_ = std::move(refusal); };
  try {
    search_.load();
  } catch (const InputError& error) {
    refusal = error.what();
  }
  return !refusal;
}

std::optional<Result> Dispatcher::searchWithin(uint64_t work, const Property& property,
                                               bool isTrial) {
  std::optional<Result> result;
  if (const std::optional<std::string> obstacle = budget_.attempt([&] {
        budget_.within(work, [&] {
          if (loadSearch())
            result = isTrial ? search_.decideMeanwhile(property) : search_.decide(property);
        });
      }))
    return Result{property.text, Verdict::Unknown, *obstacle, std::nullopt, measure(budget_)};
  return result;
}

// Reduction, minimisation and ideal counters keep no qualifier. They do keep what implies it here.
std::optional<Result> Dispatcher::tryTermination(const Property& property, bool isTrial) {
  if (!usesIdeal() || (use_ != CounterUse::Ideal && !ideal_->hasLargeCounter()))
    if (std::optional<Result> result =
            searchWithin(shortTurn() * (certifies_ ? TurnsForTermination : 1), property, isTrial);
        result && result->verdict != Verdict::Unknown)
      return result;
  Result plain;
  budget_.within(TurnsForTermination * shortTurn(),
                 [&] { plain = decide(plainProperty(Question::Terminates), isTrial); });
  if (plain.verdict != Verdict::Holds)
    return std::nullopt;
  plain.property = property.text;
  implied_.insert(property.text);
  return plain;
}

Result Dispatcher::decide(const Property& property, bool isTrial) {
  if (gaps_)
    return gaps_->decide(property, search_.isBounded(), [&](const Property& asked) {
      return searchWithin(Budget::NoLimit, asked, isTrial).value_or(Result());
    });
  if (property.question == Question::Terminates && property.qualifier != Qualifier::None)
    if (std::optional<Result> result = tryTermination(property, isTrial))
      return std::move(*result);
  if (property.question == Question::Counts || (usesIdeal() && use_ == CounterUse::Ideal))
    return ideal_->decide(property);
  if (usesIdeal() && idealFormOf(property))
    return decideByTurns(property, isTrial);
  if (std::optional<Result> result = searchWithin(Budget::NoLimit, property, isTrial))
    return std::move(*result);
  return {property.text, Verdict::Unknown,
          (usesIdeal() ? "ideal counters do not keep this property, and " : "") +
              ("the search is refused: " + whyNoSearch_.value_or("")),
          std::nullopt, measure(budget_)};
}

Result Dispatcher::decideByTurns(const Property& property, bool isTrial) {
  const bool isSmall = !ideal_->hasLargeCounter();
  std::optional<Result> searched =
      isSmall ? searchWithin(shortTurn(), property, isTrial) : std::nullopt;
  if (searched && searched->verdict != Verdict::Unknown)
    return std::move(*searched);

  Result ideal = ideal_->decide(property);
  if (ideal.verdict != Verdict::Unknown) {
    const IdealGround* ground = ideal_->groundOf(property);
    const bool isWorthIt =
        isSmall ? namesStates_ && ground->decision.route : ideal_->hasShortRun(*ground);
    if (searched || !isWorthIt)
      return ideal;
    searched = searchWithin(shortTurn() * (namesStates_ ? TurnsForNamedRun : 1), property, isTrial);
    return searched && searched->witness ? std::move(*searched) : std::move(ideal);
  }

  if (budget_.attempt([&] { budget_.poll(); })) // The time is up.
    return searched.value_or(ideal);
  if (!searched)
    searched = searchWithin(Budget::NoLimit, property, isTrial);
  if (!searched) {
    ideal.reason += "; the search is refused: " + whyNoSearch_.value_or("");
    return ideal;
  }
  if (searched->verdict == Verdict::Unknown)
    searched->reason += "; ideal counters did not help: " + ideal.reason;
  return std::move(*searched);
}

const IdealGround* Dispatcher::groundOf(const Answer& answer) const {
  if (isImplied(answer.property))
    return nullptr;
  const bool isIdeal =
      answer.property.question == Question::Counts || !answer.result.counters.empty();
  return isIdeal ? ideal_->groundOf(answer.property) : nullptr;
}

} // namespace icm

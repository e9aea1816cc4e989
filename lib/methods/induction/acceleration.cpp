#include "methods/induction/acceleration.h"

namespace icm {
namespace {

constexpr int64_t LeastRoundsWorthIt = 3;
/// Past these, the tests of an inner loop and those of a lap are not listed. They pin the counter.
constexpr int64_t MostTestsOfInnerLoop = 1 << 12;
constexpr size_t MostTestsOfLap = 1 << 20;

/// What leads from `start` to `now`, with either sign: a plain number if possible, and a small one.
Number stepBetween(const Number& start, const Number& now, const Number& modulus) {
  Number direct = now - start;
  if (direct.isPlain() && !modulus.isPlain())
    return direct;
  const Number round = direct.sign() > 0 ? direct - modulus : direct + modulus;
  return round.isPlain() && (!direct.isPlain() || abs(round.plain()) < abs(direct.plain()))
             ? round
             : direct;
}

} // namespace

std::optional<Number> roundsToZero(const Number& value, const mpz_class& step,
                                   const Number& modulus) {
  // It has to cover `distance`, and as many whole turns more as make that a multiple of its stride.
  if (value.isZero())
    return Number();
  Number distance = step > 0 ? modulus - value : value;
  const mpz_class stride = abs(step);
  if (stride == 1)
    return distance;
  const mpz_class turn = modulus.modulo(Number(stride)).plain();
  const mpz_class rest = distance.modulo(Number(stride)).plain();
  mpz_class common;
  mpz_class inverse;
  mpz_gcdext(common.get_mpz_t(), inverse.get_mpz_t(), nullptr, turn.get_mpz_t(),
             stride.get_mpz_t());
  if (rest % common != 0)
    return std::nullopt;
  const Number turns = Number(-rest / common * inverse).modulo(Number(stride / common));
  return (distance + (turns * modulus)).dividedBy(stride);
}

void LapRecord::note(uint32_t counter, Signal signal, const Number& value) {
  Record& record = counters_[counter];
  if (signal == Signal::Zero || signal == Signal::Reset || record.tested.size() == MostTestsOfLap)
    record = {true};
  else if (signal == Signal::NonZero && !record.isPinned)
    record.tested.push_back(value);
}

void LapRecord::note(const LapRecord& inner, const Repetition& repetition,
                     std::span<const Number> moduli) {
  const Number rounds = repetition.rounds.value_or(0);
  for (uint32_t counter = 0; counter < counters_.size(); ++counter) {
    const std::vector<Number>& tested = inner.counters_[counter].tested;
    const Number& step = repetition.steps[counter];
    if (counters_[counter].isPinned || tested.empty() || step.isZero())
      continue;
    if (rounds * std::ssize(tested) > MostTestsOfInnerLoop) {
      counters_[counter] = {true};
      continue;
    }
    for (Number value : tested)
      for (int64_t round = rounds.plain().get_si(); round > 0; --round)
        note(counter, Signal::NonZero, value = (value + step).modulo(moduli[counter]));
  }
}

std::optional<LapRecord::Repetition> LapRecord::repetition(const CounterValues& now,
                                                           std::span<const Number> moduli,
                                                           Budget& budget) const {
  for (uint32_t counter = 0; counter < now.size(); ++counter)
    if (counters_[counter].isPinned && !now[counter].isSameAs(start_[counter]))
      return std::nullopt;
  Repetition found{std::nullopt, std::vector<Number>(now.size())};
  for (uint32_t counter = 0; counter < now.size(); ++counter) {
    const Number& modulus = moduli[counter];
    if (now[counter].isSameAs(start_[counter]))
      continue;
    budget.tick(16 + (modulus.size() / 16));
    const Number& step = found.steps[counter] = stepBetween(start_[counter], now[counter], modulus);
    for (const Number& value : counters_[counter].tested) {
      budget.tick(32 + (modulus.size() * step.size() / 16));
      if (const std::optional<Number> last = roundsToZero(value, step.plain(), modulus);
          last && (!found.rounds || *last <= *found.rounds))
        found.rounds = *last - 1;
      if (found.rounds && *found.rounds < LeastRoundsWorthIt)
        return std::nullopt;
    }
  }
  return found;
}

} // namespace icm

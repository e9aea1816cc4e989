#include "verify/laps.h"

#include "verify/channels.h"

#include <algorithm>

namespace icm::proof {
namespace {

constexpr int64_t FewestRoundsSkipped = 3;
constexpr int64_t MostValuesOfInnerLoop = 1 << 12;
constexpr size_t MostValuesSeen = 1 << 20;

/// The first round in which `value`, which moves by `drift` in each, is zero.
std::optional<Number> firstZero(const Number& value, const mpz_class& drift,
                                const Number& modulus) {
  const mpz_class size = abs(drift);
  Number ahead = drift < 0 ? value : modulus - value;
  if (size == 1)
    return ahead;
  const mpz_class shared = gcd(size, modulus.modulo(Number(size)).plain());
  if (!ahead.modulo(Number(shared)).isZero())
    return std::nullopt;
  // Without their common factor, one number of wraps below the drift makes the way a multiple of
  // it.
  const Number period(size / shared);
  const Number way = ahead.dividedBy(shared);
  const Number wrap = modulus.dividedBy(shared);
  mpz_class inverse = wrap.modulo(period).plain();
  mpz_invert(inverse.get_mpz_t(), inverse.get_mpz_t(), period.plain().get_mpz_t());
  const Number whole = way + (wrap * (way.modulo(period) * Number(-inverse)).modulo(period));
  require(whole.modulo(period).isZero(), "a congruence is solved wrongly");
  return whole.dividedBy(period.plain());
}

} // namespace

void IdealPoint::move(StateId to, std::optional<IdealMachine::Use> use,
                      const std::vector<Number>& moduli) {
  state = to;
  if (!use || use->signal > Signal::Reset)
    return;
  Number& value = values[use->counter];
  if (use->signal == Signal::Inc)
    value += 1;
  else if (use->signal == Signal::Dec)
    value = (value.isZero() ? moduli[use->counter] : value) - 1;
  if (use->signal == Signal::Reset || value == moduli[use->counter])
    value = 0;
}

Laps::Laps(IdealPoint start, const std::vector<Number>& moduli, Budget& budget)
    : point_(std::move(start)), moduli_(moduli), budget_(budget) {
  markAt(0, 1);
}

void Laps::markAt(size_t depth, uint64_t patience) {
  marks_.insert_or_assign(depth, Since{point_, {moduli_.size(), std::vector<Number>()}, patience});
}

void Laps::see(size_t fromDepth, uint32_t counter, const Number* value) {
  for (auto mark = marks_.lower_bound(fromDepth); mark != marks_.end(); ++mark) {
    std::optional<std::vector<Number>>& seen = mark->second.seen[counter];
    if (seen && value != nullptr && seen->size() < MostValuesSeen)
      seen->push_back(*value);
    else
      seen.reset();
  }
}

bool Laps::take(StateId to, std::optional<IdealMachine::Use> use) {
  budget_.tick(16);
  point_.move(to, use, moduli_);
  if (use && use->signal > Signal::Dec)
    see(0, use->counter, use->signal == Signal::NonZero ? &point_.values[use->counter] : nullptr);
  size_t depth = 0;
  for (const auto& [inner, counter] : exits_)
    depth = use && use->signal == Signal::Zero && use->counter == counter ? inner + 1 : depth;
  marks_.erase(marks_.begin(), marks_.lower_bound(depth));
  exits_.erase(exits_.begin(), exits_.lower_bound({depth, 0}));
  const auto mark = marks_.find(depth);
  const Lap lap = mark != marks_.end() && mark->second.start.state == to ? skip(depth, mark->second)
                                                                         : Lap::Differs;
  if (mark == marks_.end())
    markAt(depth, 1);
  else if (lap == Lap::Skipped)
    marks_.erase(mark);
  else if (++mark->second.waited == mark->second.patience)
    markAt(depth, 2 * mark->second.patience);
  if (!marks_.contains(0))
    markAt(0, 1);
  return lap != Lap::Endless;
}

std::optional<Number> Laps::roundsOf(const Since& lap, const std::vector<Number>& drifts) {
  std::optional<Number> rounds;
  for (size_t counter = 0; counter < drifts.size(); ++counter) {
    const std::optional<std::vector<Number>>& seen = lap.seen[counter];
    for (size_t index = 0; seen && index < seen->size() && !drifts[counter].isZero(); ++index) {
      budget_.tick(32 + (moduli_[counter].size() / 16));
      if (const std::optional<Number> first =
              firstZero((*seen)[index], drifts[counter].plain(), moduli_[counter]))
        rounds = rounds ? std::min(*rounds, *first - 1) : *first - 1;
      if (rounds && *rounds < FewestRoundsSkipped)
        return rounds;
    }
  }
  return rounds;
}

Laps::Lap Laps::skip(size_t depth, const Since& lap) {
  const size_t count = moduli_.size();
  for (size_t counter = 0; counter < count; ++counter)
    if (!lap.seen[counter] && !point_.values[counter].isSameAs(lap.start.values[counter]))
      return Lap::Differs;
  std::vector<Number> drifts;
  std::vector<Number> after;
  std::optional<Number> rounds;
  try {
    for (size_t counter = 0; counter < count; ++counter) {
      const Number up =
          (point_.values[counter] - lap.start.values[counter]).modulo(moduli_[counter]);
      drifts.push_back(up + up > moduli_[counter] ? up - moduli_[counter] : up);
    }
    rounds = roundsOf(lap, drifts);
    if (!rounds || *rounds < FewestRoundsSkipped)
      return rounds ? Lap::Differs : Lap::Endless;
    for (size_t counter = 0; counter < count; ++counter)
      after.push_back(
          (point_.values[counter] + (*rounds * drifts[counter])).modulo(moduli_[counter]));
  } catch (const Incalculable&) {
    return Lap::Differs;
  }
  point_.values = std::move(after);
  noteSkipped(depth, lap, drifts, *rounds);
  return Lap::Skipped;
}

void Laps::noteSkipped(size_t depth, const Since& lap, const std::vector<Number>& drifts,
                       const Number& rounds) {
  for (uint32_t counter = 0; counter < drifts.size(); ++counter) {
    const std::optional<std::vector<Number>>& seen = lap.seen[counter];
    if (!drifts[counter].isZero())
      exits_.emplace(depth, counter);
    const auto listens = [&](const auto& outer) { return outer.second.seen[counter].has_value(); };
    if (!seen || seen->empty() || drifts[counter].isZero() ||
        std::none_of(marks_.upper_bound(depth), marks_.end(), listens))
      continue;
    if (rounds * std::ssize(*seen) > MostValuesOfInnerLoop) {
      see(depth + 1, counter, nullptr);
      continue;
    }
    for (int64_t round = 1; round <= rounds; ++round)
      for (const Number& value : *seen) {
        const Number later = (value + (drifts[counter] * round)).modulo(moduli_[counter]);
        see(depth + 1, counter, &later);
      }
  }
}

} // namespace icm::proof

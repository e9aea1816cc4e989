// A counter whose digits are inner counters and its control state. The digit of each inner counter
// is followed as its distance from zero. A call may move it only so far that one distance can stand
// for all that are larger.
#include "verify/counter_lemmas.h"

#include <algorithm>

namespace icm::proof {
namespace {

constexpr int MostMoves = 4;
constexpr int FarDigit = 1000;
constexpr size_t MostWheels = 4;
constexpr size_t LongestCall = 64;

class OdometerCheck {
public:
  OdometerCheck(const Driven& driven, Line line)
      : machine_(driven.machine), budget_(driven.budget), places_(driven.inner.size(), NoId),
        signs_(driven.inner.size()) {
    for (uint32_t place = 0; !line.skip("|"); ++place) {
      if (line.skip("s")) {
        require(std::exchange(placeOfState_, place) == NoId, "a wheel is listed twice");
        continue;
      }
      const int sign = line.skip("-") ? -1 : 1;
      const uint32_t counter = line.numberBelow(places_.size());
      require(std::exchange(places_[counter], place) == NoId, "a wheel is listed twice");
      signs_[counter] = sign;
    }
    states = line.numbersBelow(machine_.graph().stateCount());
    require(placeOfState_ != NoId && std::ranges::count(places_, NoId) == 0 && !states.empty(),
            "a wheel is missing");
    require(places_.size() < MostWheels, "there are too many wheels");
  }

  void run() {
    std::vector<int> digits(places_.size() + 1);
    follow(machine_.graph().initial(), digits, digits, digits, 0);
    forEachCase(digits, 0);
  }

  std::vector<StateId> states;

private:
  void forEachCase(std::vector<int>& digits, size_t place) {
    if (place == digits.size()) {
      follow(states[digits[placeOfState_]], digits, digits, std::vector<int>(digits.size()), 0);
      return;
    }
    const bool isOfState = place == placeOfState_;
    const int last = isOfState ? static_cast<int>(states.size()) - 1 : MostMoves + 1;
    for (int digit = isOfState ? 0 : -MostMoves; digit <= last; ++digit) {
      digits[place] = !isOfState && digit == last ? FarDigit : digit;
      forEachCase(digits, place + 1);
    }
  }

  /// The digits that a call must leave.
  [[nodiscard]] std::vector<int> after(std::vector<int> digits, Signal signal) const {
    const bool isZero = std::ranges::count(digits, 0) == std::ssize(digits);
    require(signal != (isZero ? Signal::NonZero : Signal::Zero),
            "the counter gives a wrong answer");
    if (signal == Signal::Reset)
      return std::vector<int>(digits.size());
    const int count = static_cast<int>(states.size());
    for (size_t place = 0; place < digits.size() && callOf(signal) != CounterCall::IsZero;
         ++place) {
      const int before = digits[place];
      int& digit = digits[place] += signal == Signal::Inc ? 1 : -1;
      if (place == placeOfState_)
        digit = (digit + count) % count;
      if ((signal == Signal::Inc ? digit : before) != 0)
        break;
    }
    return digits;
  }

  void follow(StateId state, const std::vector<int>& start, const std::vector<int>& digits,
              const std::vector<int>& moves, size_t length) {
    budget_.tick(16);
    require(length <= LongestCall, "a call of the counter takes too long");
    bool goesOn = false;
    for (const Edge& edge : machine_.graph().edgesFrom(state)) {
      require(!machine_.isReal(edge.label), "an odometer has no channels");
      std::vector<int> next = digits;
      std::vector<int> moved = moves;
      const std::optional<Signal> own = machine_.driverSignal(edge.label);
      if (const auto use = machine_.useOf(edge.label); use && !own && !turn(*use, next, moved))
        continue;
      goesOn = true;
      if (!own || isBegin(*own)) {
        follow(edge.to, start, next, moved, length + 1);
        continue;
      }
      const std::vector<int> wanted = after(start, *own);
      next[placeOfState_] = wanted[placeOfState_];
      require(next == wanted && edge.to == states[wanted[placeOfState_]],
              "a call leaves other digits than it should");
    }
    require(goesOn, "a call of the counter fails or blocks");
  }

  /// False if the inner counter gives the other answer.
  bool turn(IdealMachine::Use use, std::vector<int>& digits, std::vector<int>& moves) const {
    const uint32_t place = places_[use.counter];
    int& digit = digits[place];
    switch (use.signal) {
    case Signal::Zero: return digit == 0;
    case Signal::NonZero: return digit != 0;
    case Signal::Reset: digit = 0; return true;
    default:
      digit += use.signal == Signal::Inc ? signs_[use.counter] : -signs_[use.counter];
      require(++moves[place] <= MostMoves, "a call moves a wheel too far");
      return true;
    }
  }

  const IdealMachine& machine_;
  Budget& budget_;
  std::vector<uint32_t> places_; ///< Of each inner counter.
  std::vector<int> signs_;
  uint32_t placeOfState_ = NoId;
};

} // namespace

Number checkOdometer(const Driven& driven, Line line) {
  OdometerCheck check(driven, line);
  Number modulus = std::ssize(check.states);
  for (const Number& inner : driven.inner) {
    require(inner > int64_t{2} * MostMoves, "a wheel is too small");
    modulus = modulus * inner;
  }
  check.run();
  return modulus;
}

} // namespace icm::proof

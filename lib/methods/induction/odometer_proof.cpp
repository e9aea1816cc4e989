#include "methods/induction/odometer_proof.h"

#include <algorithm>

namespace icm {
namespace {

constexpr size_t MostInnerWheels = 3;
constexpr size_t MostRestingStates = 1024;
constexpr size_t MostStepsOfCall = 64;
/// Stands for any value that is out of reach of zero.
constexpr int FarFromZero = 100;

struct Reading {
  StateId state;
  std::vector<int> wheels;
  bool operator==(const Reading&) const = default;
};

class Odometer {
public:
  Odometer(const IdealMachine& machine, std::vector<OdometerProof::Wheel> wheels, Budget& budget)
      : machine_(machine), budget_(budget), zero_(wheels.size() - 1), proof_{std::move(wheels)} {}

  std::optional<OdometerProof> prove() {
    if (!findStates() ||
        !endsIn({machine_.graph().initial(), zero_}, [&](Signal, const Reading& end) {
          return end == Reading{proof_.states[0], zero_};
        }))
      return std::nullopt;
    for (size_t digit = 0; digit < proof_.states.size(); ++digit) {
      Reading start{proof_.states[digit], std::vector(zero_.size(), -WheelReach)};
      do {
        if (!endsIn(start, [&](Signal signal, const Reading& end) {
              return end == expected(digit, start.wheels, signal);
            }))
          return std::nullopt;
      } while (nextCase(start.wheels));
    }
    return proof_;
  }

private:
  using Test = std::function<bool(Signal, const Reading&)>;

  static bool nextCase(std::vector<int>& wheels) {
    for (int& value : wheels) {
      if (value != FarFromZero) {
        value = value == WheelReach ? FarFromZero : value + 1;
        return true;
      }
      value = -WheelReach;
    }
    return false;
  }

  /// The control state moves on when all wheels below it are at their largest.
  bool findStates() {
    Reading next{machine_.graph().initial(), zero_};
    std::vector<StateId>& states = proof_.states;
    while (states.size() < MostRestingStates) {
      StateId found = NoId;
      endsIn(next, [&](Signal signal, const Reading& end) {
        found = states.empty() || signal == Signal::Inc ? end.state : found;
        return true;
      });
      if (found == NoId || std::ranges::count(states, found) > 0)
        return found != NoId;
      states.push_back(next.state = found);
      for (size_t place = 0; proof_.wheels[place].counter != NoId; ++place)
        next.wheels[proof_.wheels[place].counter] = -proof_.wheels[place].direction;
    }
    return false;
  }

  /// Nothing if no call may end with this signal.
  [[nodiscard]] std::optional<Reading> expected(size_t digit, std::vector<int> wheels,
                                                Signal signal) const {
    const size_t count = proof_.states.size();
    if (signal == Signal::Reset)
      return Reading{proof_.states[0], zero_};
    if (callOf(signal) == CounterCall::IsZero &&
        (signal == Signal::Zero) != (digit == 0 && wheels == zero_))
      return std::nullopt;
    const int step = signal == Signal::Inc ? 1 : -1;
    bool carries = callOf(signal) != CounterCall::IsZero;
    for (size_t place = 0; carries && place < proof_.wheels.size(); ++place) {
      const auto [counter, direction] = proof_.wheels[place];
      const bool wasZero = counter == NoId ? digit == 0 : wheels[counter] == 0;
      if (counter == NoId)
        digit = (digit + count + step) % count;
      else
        wheels[counter] += step * direction;
      const bool isZero = counter == NoId ? digit == 0 : wheels[counter] == 0;
      carries = step > 0 ? isZero : wasZero;
    }
    return Reading{proof_.states[digit], std::move(wheels)};
  }

  /// Whether every call from `start` returns, and passes the test.
  bool endsIn(const Reading& start, const Test& test) { return follow(start, zero_, 0, test); }

  bool follow(const Reading& at, const std::vector<int>& moves, size_t steps, const Test& test) {
    budget_.tick(8);
    bool goesOn = false;
    for (const Edge& edge : machine_.graph().edgesFrom(at.state)) {
      Reading next{edge.to, at.wheels};
      std::vector<int> moved = moves;
      const std::optional<IdealMachine::Use> use = machine_.useOf(edge.label);
      const bool isOfWheel = use && use->counter < zero_.size();
      if (isOfWheel && !turn(use->signal, next.wheels[use->counter], moved[use->counter]))
        continue;
      goesOn = true;
      if (steps == MostStepsOfCall || (isOfWheel && moved[use->counter] > WheelReach))
        return false;
      if (use && !isOfWheel && !isBegin(use->signal) ? !test(use->signal, next)
                                                     : !follow(next, moved, steps + 1, test))
        return false;
    }
    return goesOn;
  }

  /// False if it is the wrong answer.
  static bool turn(Signal signal, int& value, int& moves) {
    if (callOf(signal) == CounterCall::IsZero)
      return (signal == Signal::Zero) == (value == 0);
    if (signal == Signal::Reset) {
      value = 0;
      return true;
    }
    value += signal == Signal::Inc ? 1 : -1;
    ++moves;
    return true;
  }

  const IdealMachine& machine_;
  Budget& budget_;
  std::vector<int> zero_;
  OdometerProof proof_;
};

} // namespace

std::optional<OdometerProof> proveOdometer(const IdealMachine& machine, Budget& budget) {
  const size_t count = machine.cut().ideal.size();
  if (count > MostInnerWheels)
    return std::nullopt;
  for (uint32_t backwards = 0; backwards < 1U << count; ++backwards) {
    std::vector<uint32_t> order(count + 1, NoId);
    std::iota(order.begin(), order.end() - 1, 0);
    do {
      std::vector<OdometerProof::Wheel> wheels;
      wheels.reserve(order.size());
      for (const uint32_t counter : order)
        wheels.push_back({counter, counter != NoId && ((backwards >> counter) & 1) != 0 ? -1 : 1});
      if (std::optional<OdometerProof> proof = Odometer(machine, wheels, budget).prove())
        return proof;
    } while (std::ranges::next_permutation(order).found);
  }
  return std::nullopt;
}

} // namespace icm

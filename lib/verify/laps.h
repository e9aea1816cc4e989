// Follows a run on ideal counters, and skips the rounds of each loop that are sure to be alike.
//
// It keeps a mark on the run for each depth of loops, where a loop of the depth below has ended.
// When the run is back at the state of a mark, the lap since then repeats until some `is_zero`
// would answer otherwise.
#pragma once

#include "ideal/ideal_machine.h"
#include "support/number/number.h"

namespace icm::proof {

struct IdealPoint {
  void move(StateId to, std::optional<IdealMachine::Use> use, const std::vector<Number>& moduli);

  StateId state;
  std::vector<Number> values;
};

class Laps {
public:
  Laps(IdealPoint start, const std::vector<Number>& moduli, Budget& budget);

  [[nodiscard]] const IdealPoint& point() const { return point_; }
  /// Takes one step, and any laps that are sure to follow. False if they never end.
  bool take(StateId to, std::optional<IdealMachine::Use> use);

private:
  struct Since {
    IdealPoint start;
    /// For each counter, the values that were seen not to be zero. Nothing if it must not drift.
    std::vector<std::optional<std::vector<Number>>> seen;
    uint64_t patience;
    uint64_t waited = 0;
  };
  enum class Lap : uint8_t { Differs, Skipped, Endless };

  void markAt(size_t depth, uint64_t patience);
  void see(size_t fromDepth, uint32_t counter, const Number* value);
  Lap skip(size_t depth, const Since& lap);
  void noteSkipped(size_t depth, const Since& lap, const std::vector<Number>& drifts,
                   const Number& rounds);
  /// How often the lap is sure to repeat. Nothing if it does for ever.
  std::optional<Number> roundsOf(const Since& lap, const std::vector<Number>& drifts);

  IdealPoint point_;
  const std::vector<Number>& moduli_;
  Budget& budget_;
  std::map<size_t, Since> marks_;
  /// The depth of each loop that is in its last round, with a counter that may end it.
  std::set<std::pair<size_t, uint32_t>> exits_;
};

} // namespace icm::proof

// Puts the values of ideal counters into the control state. That leaves a plain machine over the
// real channels, which any decider can take. A stretch is one skip of it, so a program with one way
// to go has a handful of states.
//
// A program that chooses in each round has too many. Those that are left unexplored are the *rim*.
#pragma once

#include "ir/run.h"
#include "methods/induction/ideal_stretch.h"
#include "support/id_index.h"

#include <deque>

namespace icm {

/// No mark of the user's has a blank.
constexpr std::string_view UnexploredMark = "not explored";

class Unrolling {
public:
  struct Size {
    uint32_t states;
    uint64_t steps; ///< Of all stretches together.
  };

  /// Its arguments must outlive it.
  Unrolling(const IdealMachine& ideal, const IdealStretches& stretches, Size size, Budget& budget);

  [[nodiscard]] const Machine& machine() const { return machine_; }
  [[nodiscard]] bool hasRim() const { return machine_.control.hasStateWith(UnexploredMark); }
  [[nodiscard]] bool isOutOfSteps() const { return stepsLeft_ == 0; }
  /// `witness` is a whole run of machine(). `faults` gets its faults, by their steps in the route.
  Route routeOf(const Witness& witness, std::vector<Fault>& faults) const;

private:
  StateId idOf(IdealConfiguration configuration);
  /// False if it runs out of steps.
  bool expand(StateId id);

  const IdealMachine& ideal_;
  const IdealStretches& stretches_;
  Budget& budget_;
  uint64_t stepsLeft_;
  std::deque<IdealConfiguration> configurations_;
  IdIndex ids_;
  std::vector<Edge> edges_;
  std::vector<EdgeId> originals_; ///< For each edge. NoId for a stretch.
  Machine machine_;
};

} // namespace icm

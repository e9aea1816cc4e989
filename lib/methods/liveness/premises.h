// Fairness that is written out in a formula: the parts `G F p -> G F q` of a conjunction. An
// automaton for n of them has 2^n states. As duties they cost next to nothing: a state with p asks,
// and one with q pays. `G F q` and `F G !p` are such parts too.
#pragma once

#include "ir/machine.h"
#include "methods/liveness/duties.h"

namespace icm {

class Premises {
public:
  /// If `formula` has fewer than `least`, they all stay in it.
  Premises(const Formula& formula, const Automaton& control, size_t least);

  /// With the premises, it says what the formula does.
  [[nodiscard]] const Formula& rest() const { return rest_; }
  [[nodiscard]] bool isEmpty() const { return asks_.empty(); }

  void addDues(StateId state, Dues& dues) const;
  /// Whether they hold of a run that ends in `state`.
  [[nodiscard]] bool allowEnd(StateId state) const;

private:
  Formula rest_;
  std::vector<std::vector<bool>> asks_; ///< For each premise, and each state.
  std::vector<std::vector<bool>> pays_;
};

} // namespace icm

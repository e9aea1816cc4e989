// Claims about `almost surely`. A run *waits* from a state that asks until one that answers. The
// property fails just if some run waits where no answer is within reach, provided that the space is
// finite, or that all channels lose. If there is such a run, it fails in any case.
#pragma once

#include "ir/machine.h"
#include "verify/problem.h"

namespace icm::proof {

class Waiting {
public:
  /// All arguments must outlive it.
  Waiting(const Automaton& control, const Rules& rules, const Property& property, Budget& budget);

  /// Its sought runs go from `start` to an answer.
  [[nodiscard]] Problem answeringFrom(const Configuration& start) const;

  /// Requires that this is at an answer, or that a step leads above one that was added before.
  void addHope(Configuration configuration);
  /// Its sought runs wait in a state that has no hope with empty channels.
  [[nodiscard]] Problem withoutHope() const;

  /// Lists every configuration, at most `limit`, and requires that each that waits has hope. Gives
  /// their number.
  [[nodiscard]] uint32_t explore(uint32_t limit) const;

private:
  [[nodiscard]] bool waitsIn(StateId state, bool wasWaiting) const {
    return (wasWaiting || asks_[state]) && !answers_[state];
  }
  /// Whether it answers once all channels are empty.
  [[nodiscard]] bool answersWhenEmpty(StateId state) const;
  /// Every step that needs no loss, and every loss.
  void forEachMove(Configuration source, const std::function<void(Configuration&)>& visit) const;

  const Graph& graph_;
  const Rules& rules_;
  Budget& budget_;
  bool seeksEnd_; ///< The answer is a configuration with no move, and no state answers by itself.
  std::vector<bool> asks_;
  std::vector<bool> answers_;
  std::vector<bool> mayBlock_;                           ///< For each channel.
  std::vector<std::vector<std::vector<Content>>> hopes_; ///< For each state.
};

} // namespace icm::proof

// What `almost surely` asks of a control graph. A run *waits* from a state that asks until one that
// answers, and the property fails if it can wait where no answer is within reach.
//
//                 asks   answers
//   P leadsto Q   P      Q
//   recurs Q      all    Q
//   terminates    all    where a run may end
#pragma once

#include "ir/machine.h"

namespace icm {

struct Response {
  /// `graph` has the states of `control`. For `terminates` it is exact if all channels are lossy
  /// and have no capacity. Else it may have more answers than there are.
  Response(const Property& property, const Automaton& control, const Graph& graph,
           const Rules& rules);

  /// For each state, whether some path is waiting when it comes there.
  [[nodiscard]] std::vector<bool> waitingStates(const Graph& graph) const;
  [[nodiscard]] bool waitsIn(StateId state, bool wasWaiting) const {
    return (wasWaiting || asks[state]) && !answers[state];
  }

  std::vector<bool> asks;
  std::vector<bool> answers;
};

} // namespace icm

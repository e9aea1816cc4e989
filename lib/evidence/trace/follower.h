// Follows a run of the machine that was checked in the model that it was made from. That machine
// has merged the states that behave alike, and has left out silent steps that nothing can see.
#pragma once

#include "evidence/trace/step_table.h"

#include <absl/functional/function_ref.h>

namespace icm {

class Follower {
public:
  /// Is given the steps of a state, and the index of the one that is taken.
  using Visitor = absl::FunctionRef<void(std::span<const Step>, uint32_t)>;

  /// `told` has no tuples just if the model is a flat machine.
  Follower(StepTable& table, const Product& told);

  [[nodiscard]] StateId state() const { return state_; }
  /// Takes the silent steps that were left out here. A run starts with this.
  void drift(Visitor visit);
  /// Takes the step that matches `edge`, and drifts.
  void follow(EdgeId edge, Visitor visit);
  /// Goes to any state that `image` stands for.
  void jumpTo(StateId image);

private:
  StateId imageOf(StateId state);
  /// Where the only step leads, if it was left out. Else NoId.
  StateId silentSuccessor(StateId state);

  StepTable& table_;
  const Product& told_;
  StateId state_;
  std::vector<std::optional<StateId>> images_;
};

} // namespace icm

// Shares --timeout among the properties of a file (docs/commands.md#the-time-limit).
//
// They are decided in order, as without a limit. When three quarters of the time are gone, the one
// at work is paused, and each that waits gets a trial. The paused one then goes on with all that
// the trials left, and has lost none of its work.
#pragma once

#include "library/dispatcher.h"

namespace icm {

class Agenda {
public:
  Agenda(std::vector<Property> properties, Dispatcher& dispatcher, Budget& budget);

  /// Call it for each property in turn.
  Answer answer(size_t index);
  /// Null unless a trial has answered it, and its turn has not come.
  [[nodiscard]] const Answer* earlyAnswer(size_t index) const {
    const std::optional<Answer>& early = early_[index];
    return early ? &*early : nullptr;
  }

  /// More work on a property, given its index. If set, that gets a trial too, after the verdicts.
  std::function<void(size_t)> followUp;

private:
  Answer decide(size_t index, bool isTrial);
  void holdTrials(size_t paused);

  std::vector<Property> properties_;
  Dispatcher& dispatcher_;
  Budget& budget_;
  std::vector<std::optional<Answer>> early_;
  double pauseAt_;
};

} // namespace icm

// A run that is made a choice at a time, by chance or by the user.
#pragma once

#include "evidence/trace/trace_builder.h"

#include <random>

namespace icm {

struct Choice {
  enum class Kind : uint8_t { Step, InsertedStep, Loss };
  Kind kind = Kind::Step;
  uint32_t index = 0;    ///< Of the step among those of the state, or of the channel.
  uint32_t position = 0; ///< Of the message that is lost.
};

class Walk {
public:
  Walk(const Model& model, std::optional<uint32_t> capacity, Calls calls, Listener& listener,
       Budget& budget);

  [[nodiscard]] const World& world() const { return builder_.world(); }
  [[nodiscard]] uint64_t steps() const { return steps_; }

  /// The steps that need no fault.
  std::vector<Choice> plainChoices();
  /// The insertions, and for each lossy channel the loss of its head.
  std::vector<Choice> faults();
  /// Both, with the loss of each message that is shown.
  std::vector<Choice> allChoices();

  void take(const Choice& choice);
  /// Tells `listener` what take() would.
  void preview(const Choice& choice, Listener& listener);
  void flush() { builder_.flush(); }
  /// Where each process waits, and for what. There must be no plain choice.
  std::vector<std::string> waits();
  /// Says how the run has ended. Its trace is left to fill.
  Showing end();

private:
  void tell(const Choice& choice, TraceBuilder& builder);

  const Model& model_;
  std::optional<uint32_t> capacity_; ///< As --capacity.
  Rules rules_;
  Budget& budget_;
  StepTable table_;
  TraceBuilder builder_;
  StateId state_;
  uint64_t steps_ = 0;
};

struct Chance {
  uint64_t seed = 1;
  double faultRate = 0.05;
};

/// A seed gives the same choices on every system.
class Dice {
public:
  explicit Dice(Chance chance) : bits_(chance.seed), faultRate_(chance.faultRate) {}

  /// Where only a fault can happen, one does, unless the rate is zero.
  std::optional<Choice> pick(Walk& walk);

private:
  std::mt19937_64 bits_;
  double faultRate_;
};

// The traces of these refer to `model`.
Showing randomRun(const Model& model, std::optional<uint32_t> capacity, Chance chance,
                  uint64_t maxSteps, Budget& budget);
Showing chosenRun(const Model& model, std::optional<uint32_t> capacity,
                  std::vector<Choice> choices);

} // namespace icm

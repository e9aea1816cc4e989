// Runs stretches: move by move where they are cold, by hops where they are warm, and by generated
// code where they are hot. All three take the same steps, and pause at the same places.
#pragma once

#include "methods/engine/engines.h"
#include "methods/insertion/fold/hops.h"

namespace icm {

class Stretches {
public:
  struct Outcome {
    StateId state;
    bool isPaused;
    uint64_t machineSteps;
  };

  Stretches(const FoldPlan& plan, FoldedChannels& channels, Engines& engines, Budget& budget);

  /// Runs a stretch until it ends. It pauses at a checkpoint if Register::Steps has reached
  /// Register::StepLimit, or its fingerprint is Register::Watch.
  Outcome run(StateId state);

private:
  /// What is known of the runs that start in a shape.
  struct Entry {
    StretchFunction code;
    uint64_t steps; ///< Those that were interpreted.
    uint64_t price; ///< Of compiling, as last worked out.
  };

  Entry& entryOf(ShapeId shape);
  [[nodiscard]] uint64_t priceOf(uint64_t branches) const;
  void considerCompiling(ShapeId shape);
  /// Gives `function` to the entries that wait for it.
  void install(StretchFunction function);
  Stop runShapes(ShapeId shape);

  const FoldPlan& plan_;
  FoldedChannels& channels_;
  Engines& engines_;
  Budget& budget_;
  Hops hops_;
  BigArray<uint8_t> visits_; ///< For each state, up to EngineOptions::hopAfter.
  BigArray<Entry> entries_;
  Engines::Promised promised_;
  std::vector<ShapeId> waiting_;
};

} // namespace icm

// Processes with their variables, which are never unfolded as a whole. The interpreter unfolds the
// states that it meets. Once that has cost as much as compiling would, generated code takes over.
#pragma once

#include "methods/explicit/frame_packer.h"
#include "methods/explicit/move_stepper.h"
#include "methods/explicit/packed_run.h"
#include "unfold/lazy_network.h"

namespace icm {

class ProcessSubject final : public Subject {
public:
  /// It has the steps of `focus` alone. Both must outlive it. `guard` limits each step.
  ProcessSubject(const System& system, const Property& focus, const Viewpoint& viewpoint,
                 SizeGuard guard);

  std::unique_ptr<Stepper> makeStepper(const Layout& layout, Budget& budget) override;
  [[nodiscard]] std::string spell(ChannelId channel, uint64_t message) const override;
  void noteSteps(uint64_t steps, Engines& engines, Budget& budget) override;

  /// The part has just the steps of the run, and the tuples of `network`, which has the same focus.
  MappedRun mapRun(const Layout& layout, const PackedRun& run, LazyNetwork& network,
                   Budget& budget);

private:
  friend class SubjectCopy;
  class Walker;

  const System& system_;
  const Property& focus_;
  uint64_t maxStates_;
  std::vector<ProcessCode> codes_;
  std::vector<FrameShape> shapes_;
  std::vector<ProcessFunction> functions_; ///< Empty until they are compiled.
  uint64_t branches_ = 0;
  uint64_t interpreted_ = 0;        ///< In the steps of a fold.
  std::vector<bool> hasPlainSteps_; ///< For each process: generated code can take them.
};

} // namespace icm

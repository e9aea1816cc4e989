// A saved run on the channels of a model. What they hold depends on the labels and the faults
// alone, so this needs no look at the automata.
#pragma once

#include "evidence/simulate/saved_run.h"
#include "ir/machine.h"
#include "ir/run.h"
#include "support/budget.h"

namespace icm {

struct Script {
  /// It stops before the first step that does not fit.
  Script(const SavedRun& saved, const Vocabulary& vocabulary);

  /// Whether the channels allow the loop for ever. There must be no misfit.
  [[nodiscard]] bool repeats(Budget& budget) const;
  /// Before this step of the loop, in its first round.
  [[nodiscard]] Contents contentsInLoop(uint64_t step) const;

  /// A skip if the script has ended.
  [[nodiscard]] Label labelAt(uint32_t place) const {
    return place < labels.size() ? labels[place] : Label();
  }

  Rules rules;
  std::vector<Label> labels;
  Witness witness; ///< Its edges are the indices of `labels`.
  std::vector<Queue> atEnd;
  std::map<uint32_t, std::vector<Queue>> atTimeouts; ///< By their places.
  std::string misfit; ///< Why the step after `labels` does not fit, or nothing.
};

} // namespace icm

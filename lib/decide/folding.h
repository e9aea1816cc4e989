// Under insertion errors, folds channels for as long as some are bounded, and gives what is left to
// a complete search.
//
// States have *colours*, which stand for all that the property can see. No stretch changes colour,
// so a folded machine has the same infinite sequences of colours, but for how long each one lasts.
#pragma once

#include "decide/inquiry.h"

namespace icm {

struct Coloured {
  /// A run that ends up in this colour does not count.
  static constexpr uint32_t Passing = 0;
  /// No stretch starts in this colour.
  static constexpr uint32_t Arrived = NoId;

  ViewPtr view;
  std::vector<uint32_t> colours; ///< Empty if every state counts, and all look alike.

  /// For each state, whether it is not Passing.
  [[nodiscard]] std::vector<bool> countingStates() const;
};

/// `search` may also be tried, and cut short, on the machines in between.
Finding foldAndSearch(Inquiry& inquiry, Coloured machine,
                      const std::function<Finding(const Coloured&, const Thresholds&)>& search);

} // namespace icm

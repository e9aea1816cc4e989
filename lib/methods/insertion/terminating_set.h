// Configurations from which every run is known to be finite. So is every run from a configuration
// with more in its channels, since the smaller can do all that the larger can.
#pragma once

#include "ir/faults.h"

#include <absl/container/flat_hash_map.h>

#include <utility>

namespace icm {

class Finished {
public:
  /// Whether a kept configuration of `state` is below `channels`.
  bool covers(StateId state, std::span<const Word> channels);
  void add(StateId state, std::span<const Word> channels);

  /// Comparisons since the last call.
  uint64_t takeWork() { return std::exchange(work_, 0); }

private:
  /// Each channel's length, followed by its messages.
  using Packed = std::vector<MessageId>;

  /// For each state only a few, the most recently useful first: comparing with all would make the
  /// search quadratic where no configuration is below another.
  absl::flat_hash_map<StateId, std::vector<Packed>> kept_;
  uint64_t work_ = 0;
};

} // namespace icm

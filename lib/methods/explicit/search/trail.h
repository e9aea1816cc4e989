// The keys of each level, kept to rebuild a run. No way back is stored.
#pragma once

#include "support/big_array.h"

#include <cstdint>
#include <vector>

namespace icm {

class Trail {
public:
  void startLevel() { levels_.push_back({keys_.size(), 0}); }
  /// To the last level.
  void add(std::span<const uint64_t> keys) {
    std::ranges::copy(keys, keys_.extend(keys.size()));
    levels_.back().size += keys.size();
  }
  /// `keys` are some of those that the level has.
  void narrow(size_t depth, std::span<const uint64_t> keys) {
    std::ranges::copy(keys, keys_.data() + levels_[depth].first);
    levels_[depth].size = keys.size();
  }
  std::span<const uint64_t> operator[](size_t depth) const {
    return {keys_.data() + levels_[depth].first, levels_[depth].size};
  }

private:
  struct Level {
    size_t first;
    size_t size;
  };

  BigArray<uint64_t> keys_;
  std::vector<Level> levels_;
};

} // namespace icm

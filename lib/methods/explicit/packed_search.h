// A breadth-first search for a goal or a deadlock that stores about a dozen bytes a configuration,
// runs generated code, and uses every thread. It leaves nothing out.
//
// Channels start with room for a few messages. When one needs more, it gets twice as much and the
// search starts again; that happens early, and costs little. No way back is stored for a
// configuration, so a run is found afterwards, by looking through the levels from the last one.
#pragma once

#include "methods/explicit/level_search.h"

namespace icm {

class PackedSearch {
public:
  enum class Outcome : uint8_t { Found, None, TooWide };

  PackedSearch(PackedTask task, const Rules& rules, Engines& engines, Budget& budget);

  /// If the budget cuts it short, it can be called again, and goes on where it was.
  Outcome run();
  /// A shortest run, once one is found.
  [[nodiscard]] const PackedRun& witness() const { return witness_; }

private:
  struct Step {
    PackedConfiguration source;
    uint32_t mover = 0;
    const StepCode::Move* move = nullptr;
  };

  void startAgain();
  [[nodiscard]] Step stepTo(const PackedConfiguration& target,
                            std::span<const uint64_t> level) const;
  void traceBack(const History& history);

  PackedTask task_;
  const Rules& rules_;
  Engines& engines_;
  Budget& budget_;
  std::vector<uint32_t> cells_; ///< For each channel.
  size_t historyLimit_;
  std::unique_ptr<LevelSearch> levels_;
  PackedRun witness_;
};

} // namespace icm

// The explicit search (docs/explicit-search.md). It takes a Subject and an Aim, and runs on any
// number of threads, with or without partial-order reduction, under any fault models.
//
// Channels start with room for a few messages. When one needs more, it gets twice as much and the
// search starts again; that happens early, and costs little.
#pragma once

#include "methods/explicit/level_search.h"
#include "methods/explicit/state_graph.h"

namespace icm {

class ExplicitSearch {
public:
  enum class Outcome : uint8_t {
    Found,
    None,
    TooWide,
    ReducesLittle, ///< It may be faster without reduction. This comes at most once.
  };

  ExplicitSearch(Subject& subject, Aim aim, const Rules& rules, Engines& engines, Budget& budget);

  /// For a goal, a deadlock or a cycle. Unless it has found one or none, it can be called again and
  /// goes on where it was. So it can if the budget cuts it short.
  Outcome run();
  /// Once it has found one. A finite run is a shortest of the reduced space.
  [[nodiscard]] const PackedRun& witness() const { return *witness_; }

  /// For any aim: the graph in which `count` nodes, or all, are expanded. Null if it is too wide.
  StateGraph* graphOf(uint64_t count);
  [[nodiscard]] const Layout& layout() const { return space_->layout; }
  /// Takes its configurations out of the budget's count, and forgets them.
  void discard();

private:
  /// False if it is too wide.
  bool start();
  void widen();
  /// Nothing if it must go on.
  std::optional<Outcome> searchOn();
  /// Looks at the first `count` nodes, in ever larger parts.
  void lookForLasso(uint64_t count);

  Subject& subject_;
  const Aim aim_;
  const Rules& rules_;
  Engines& engines_;
  Budget& budget_;
  Room room_;
  unsigned widenings_ = 0;
  size_t historyLimit_;
  bool hasHadTrial_;

  std::unique_ptr<PackedSpace> space_;
  uint64_t initial_ = 0;
  std::unique_ptr<LevelSearch> levels_;
  std::unique_ptr<StateGraph> graph_;
  uint64_t nextLook_ = 0; ///< Budget::NoLimit once a look has decided.
  uint64_t countedNodes_ = 0;
  std::shared_ptr<const PackedRun> witness_;
};

} // namespace icm

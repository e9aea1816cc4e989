// The explicit search (docs/explicit-search.md). It takes a Subject and an Aim, and runs on any
// number of threads and ranks, with or without partial-order reduction, under any fault models.
//
// Channels start with room for a few messages. When one needs more, it gets twice as much and the
// search starts again; that happens early, and costs little.
//
// A LevelSearch knows of a cycle only once it has seen the whole space. So now and then a *look*
// goes through the first configurations: as a graph if they are few, and else level by level.
#pragma once

#include "methods/explicit/search/state_graph.h"

namespace icm {

class LevelSearch;

class ExplicitSearch {
public:
  enum class Outcome : uint8_t {
    Found,
    None,
    TooWide,
    ReducesLittle, ///< It may be faster without reduction. This comes at most once.
    Tangled,       ///< Only with an automaton: the cycles had better be sought in a graph.
  };

  ExplicitSearch(Subject& subject, Aim aim, const Rules& rules, Engines& engines, Budget& budget);
  ExplicitSearch(const ExplicitSearch&) = delete;
  ExplicitSearch& operator=(const ExplicitSearch&) = delete;
  ~ExplicitSearch();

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
  StateGraph& graph();
  std::unique_ptr<LevelSearch> makeLevels();
  // These give nothing if the search must go on.
  std::optional<Outcome> searchOn();
  std::optional<Outcome> lookAtGraph();
  std::optional<Outcome> lookAtLevels();
  /// After a look at so many configurations, which has found a cycle, or else has seen all or not.
  std::optional<Outcome> endLook(uint64_t size, bool hasSeenAll);
  [[nodiscard]] bool isTimeToLook() const;
  /// Their configurations stay in the budget's count.
  std::unique_ptr<LevelSearch> takeLevels();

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
  std::unique_ptr<LevelSearch> look_;
  uint64_t nextLook_ = 0;
  bool onlyLooks_ = false; ///< The levels have ended, and a look must find the cycle.
  bool isTangled_ = false; ///< All further looks are at a graph.
  uint64_t counted_ = 0;   ///< In the budget, besides the configurations of `levels_`.
  std::shared_ptr<const PackedRun> witness_;
  uint64_t workOfWitness_ = 0; ///< What is still to be ticked.
};

} // namespace icm

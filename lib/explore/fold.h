// Folds the bounded channels of a machine into its control state. A state of the result is a
// configuration where a stretch ends; an edge is one move and the stretch after it. Doomed
// configurations are left out, so the result has the same infinite runs, and often more channels
// that are bounded. This is the paper's upper-bound proof as an algorithm.
#pragma once

#include "explore/engine.h"
#include "support/sequence_table.h"

#include <absl/container/flat_hash_map.h>
#include <absl/functional/function_ref.h>

namespace icm {

class Fold {
public:
  /// Stands for the stretch from the initial configuration to the initial state of the result.
  static constexpr EdgeId Prologue = NoId;

  /// `source` must outlive the fold.
  Fold(const Graph& source, const Thresholds& thresholds, const IsVisible& isVisible,
       EngineContext& engines, Budget& budget);

  /// Now and then it tells `giveUp` how much work it has done, in steps. False if that says yes.
  bool build(const std::function<bool(uint64_t work)>& giveUp);

  [[nodiscard]] const Graph& result() const { return result_; }
  /// The state of the source that a state of the result is in.
  [[nodiscard]] StateId sourceOf(StateId node) const;
  /// How many edges of the source an edge of the result stands for.
  [[nodiscard]] uint64_t lengthOf(EdgeId edge) const;
  /// Visits those edges, in order and many at a time, while `visit` says yes. False if it said no.
  bool replay(EdgeId edge, absl::FunctionRef<bool(std::span<const EdgeId>)> visit);

private:
  /// How an edge of the result came about.
  struct Path {
    uint32_t move;
    uint64_t stretchSteps;
  };
  struct Stretch {
    StateId end;
    uint64_t steps;
    uint64_t cycleSteps; ///< If it never ends: the steps that lead from `end` back there.
  };

  std::optional<Stretch> runStretch(StateId state);
  StateId store(const Stretch& stretch);
  bool expand(StateId node);
  void addEdge(StateId from, StateId to, const FoldMove& move, uint64_t stretchSteps);
  bool shouldGiveUp();

  const Graph& source_;
  Budget& budget_;
  FoldPlan plan_;
  Interpreter interpreter_;
  Engine engine_;
  SequenceTable<uint8_t> nodes_;
  absl::flat_hash_map<StateId, uint64_t> cycles_;
  std::vector<Edge> edges_;
  std::vector<Path> paths_;
  uint64_t prologueSteps_ = 0;
  Graph result_;
  std::function<bool(uint64_t)> giveUp_;
  uint64_t nextOffer_ = uint64_t{1} << 24; ///< The work at which `giveUp_` is next asked.
};

} // namespace icm

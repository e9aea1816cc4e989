// Folds the bounded channels of a machine into its control state. A state of the result is a
// configuration where a stretch ends; an edge is one move and the stretch after it. Doomed
// configurations are left out, so the result has the same infinite runs, and often more channels
// that are bounded. This is the paper's upper-bound proof as an algorithm.
#pragma once

#include "methods/insertion/fold/fold_nodes.h"
#include "methods/insertion/fold/stretches.h"

#include <absl/container/flat_hash_map.h>
#include <absl/functional/function_ref.h>

namespace icm {

class Fold {
public:
  /// Stands for the stretch from the initial configuration to the initial state of the result.
  static constexpr EdgeId Prologue = NoId;

  /// `source` must outlive the fold.
  Fold(const LeanGraph& source, Thresholds thresholds, IsVisible isVisible, Engines& engines,
       Budget& budget);

  /// Now and then it tells `giveUp` how much work it has done, in steps. False if that says yes.
  bool build(const std::function<bool(uint64_t work)>& giveUp);

  [[nodiscard]] const FoldPlan& plan() const { return plan_; }
  [[nodiscard]] const FoldNodes& nodes() const { return nodes_; }
  [[nodiscard]] const LeanGraph& result() const { return result_; }
  [[nodiscard]] Graph expandResult() const;
  /// How many steps of the machine an edge of the result stands for.
  [[nodiscard]] uint64_t stepsOf(EdgeId edge) const {
    return edge == Prologue ? prologueSteps_ : result_.stepsOf(edge);
  }
  /// Visits the edges of the source that it stands for, while `visit` says yes. False if it said
  /// no.
  bool replay(EdgeId edge, absl::FunctionRef<bool(EdgeId)> visit);

private:
  struct Length {
    uint64_t steps = 0;
    uint64_t machineSteps = 0;
  };
  struct Stretch {
    StateId end = 0;
    Length length;
    Length cycle; ///< If it never ends: what leads from `end` back there.
  };
  /// Where the stretch from a configuration led. Branches often meet again just before one.
  struct Memo {
    FoldNodes::Key start;
    StateId node = NoId;
    uint64_t machineSteps = 0;
  };

  std::optional<Stretch> runStretch(StateId state);
  /// `edge` is the one that will stand for the stretch.
  StateId store(const Stretch& stretch, EdgeId edge);
  bool expand(StateId node);
  /// Adds the edge for a move that has just been fired, unless the run is then stuck.
  bool follow(const LeanEdge& edge);
  void addEdge(const LeanEdge& move, StateId to, uint64_t machineSteps);
  bool shouldGiveUp();

  Budget& budget_;
  FoldPlan plan_;
  FoldedChannels channels_;
  FoldedChannels saved_;                 ///< To see whether a stretch comes back.
  std::unique_ptr<Stretches> stretches_; ///< Until it is built.
  FoldNodes nodes_;
  FoldNodes::Key key_;
  std::array<Memo, 64> memos_;
  absl::flat_hash_map<StateId, Length> cycles_;
  /// The steps of the source in each edge whose stretch has no end.
  absl::flat_hash_map<EdgeId, uint64_t> cutShort_;
  uint64_t prologueSteps_ = 0;
  LeanGraph result_;
  BigArray<uint32_t> kindAfter_; ///< For each edge of the source, 1 more than its kind, or 0.
  std::vector<EdgeId> moveOf_;   ///< For each kind of the result.
  std::function<bool(uint64_t)> giveUp_;
  uint64_t nextOffer_ = uint64_t{1} << 24; ///< The work at which `giveUp_` is next asked.
};

} // namespace icm

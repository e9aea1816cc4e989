// The steps of a network from one tuple of states. The product pass writes them all down; a search
// on the fly takes them one tuple at a time.
//
// Two things keep silent steps out of the result:
//  - A silent step that nothing can prevent, observe or compete with is *urgent*. It is taken at
//    once, as part of the step before it.
//  - A branch of `choose` is tried out up to its first channel step, which then becomes the step
//    that takes the branch. So a blocked branch is never entered. See also echo.h.
//
// An atomic block is tried in the same way, and then holds the run (see blocks.cpp).
#pragma once

#include "ir/agents.h"
#include "ir/machine.h"
#include "ir/size_guard.h"
#include "product/echo.h"

#include <absl/container/inlined_vector.h>

#include <functional>

namespace icm {

class NetworkMoves {
public:
  /// An edge of one component, with the edge that accepts it if it is an offer.
  struct Move {
    ComponentId mover = NoId;
    const Edge* edge = nullptr;
    ComponentId partner = NoId;
    const Edge* accept = nullptr;

    void apply(Tuple& tuple) const;
    /// If it enters a fair branch.
    void addTo(FairBranches& branches) const;
  };
  /// The moves that make up a step: those of a branch that was tried, its own, and any that follow
  /// at once. The skip of an echo has none.
  struct Trail {
    std::vector<Move> moves;
    size_t own = 0;
  };
  using Visitor = std::function<void(const Label&, Location origin, const Tuple& target)>;

  /// A `trail` holds the moves of initial() after that call, and those of a step while it is
  /// visited.
  NetworkMoves(const Network& network, SizeGuard& guard, Trail* trail = nullptr);

  NetworkMoves(Automata& automata, SizeGuard& guard, Trail* trail, Pace pace = Pace::Merged);

  /// If set, the reads that it refuses are left out.
  std::function<bool(const Label&)> mayRead;

  Tuple initial();
  void forEachStep(const Tuple& source, const Visitor& visit);
  /// The steps that `mover` starts from a tuple that has not failed. `partners` gets the
  /// components whose states could make a difference to them, other than by urgent moves. Says
  /// whether no handshake came into it at all.
  bool forEachStepOf(const Tuple& source, ComponentId mover, const Visitor& visit,
                     std::vector<ComponentId>* partners = nullptr);
  /// Of the step that is being visited.
  [[nodiscard]] const Agent& agent() const { return agent_; }

  [[nodiscard]] bool isHeld(const Tuple& tuple, ComponentId id) const {
    return tuple.size() > count_ && leaderOver(tuple, id) != NoId;
  }
  /// The state whose marks `id` shows.
  [[nodiscard]] StateId shownBy(const Tuple& tuple, ComponentId id) const {
    return tuple.size() > count_ ? shownState(tuple, count_, id) : tuple[id];
  }
  /// Nothing moves once a component shows that it has.
  [[nodiscard]] bool hasFailed(const Tuple& tuple) const;
  /// Whether every component is in a final state or may halt, or a failure has ended the run.
  [[nodiscard]] bool hasFinished(const Tuple& tuple) const;

  [[nodiscard]] const std::vector<std::string>& markNames() const {
    return automata_.markNames().names();
  }
  [[nodiscard]] std::optional<uint32_t> idOfMark(std::string_view name) const {
    return automata_.markNames().find(name);
  }
  [[nodiscard]] Automata& automata() const { return automata_; }
  /// Ascending indices into markNames(). Valid until the next call.
  std::span<const uint32_t> marksOf(const Tuple& tuple);

private:
  using Moves = absl::InlinedVector<Move, 4>;
  /// How far a way has come in an atomic block.
  enum class Phase : uint8_t { Outside, Starting, Holding };
  /// A branch or a block that is being tried.
  struct Trial {
    Tuple tuple;
    /// The component that opened it, and then those whose calls are under way. The last moves.
    std::vector<ComponentId> calls;
    /// For each move that changed some marks: each such component and its new state, then NoId.
    std::vector<uint32_t> changes;
    FairBranches branches; ///< Those that it has entered.
    Phase phase = Phase::Outside;
  };

  /// The leader of the echo that `id` must wait for, or NoId. One that ends in a failure holds all.
  [[nodiscard]] ComponentId leaderOver(const Tuple& tuple, ComponentId id) const;
  [[nodiscard]] bool isRefused(const Label& label) const {
    return label.action == Action::Read && mayRead && !mayRead(label);
  }
  [[nodiscard]] bool isOpening(ComponentId id, const Edge& edge) const;
  /// Whether `id` may halt, or is in one call with a component that may.
  [[nodiscard]] bool mayHalt(const Tuple& tuple, ComponentId id) const;
  /// Whether `caller` waits for `callee`, directly or not.
  [[nodiscard]] bool waitsFor(const Tuple& tuple, ComponentId caller, ComponentId callee) const;
  [[nodiscard]] bool isInvisible(ComponentId id, const Edge& edge) const;
  [[nodiscard]] Moves movesOf(const Tuple& tuple, ComponentId id) const;
  [[nodiscard]] size_t trailSize() const { return trail_ != nullptr ? trail_->moves.size() : 0; }
  /// Puts `move`, if it is one, behind the first `size` moves of the trail.
  void setTrail(size_t size, const Move& move);
  void cutTrail(size_t size, Tuple start, const Tuple& goal);

  [[nodiscard]] Move urgentMove(const Tuple& tuple, ComponentId id) const;
  void takeUrgentMoves(Tuple& tuple, std::vector<ComponentId> pending);
  /// `opening` is that of the plain branch that it takes, if any.
  void take(Tuple tuple, const Move& move, const Visitor& visit, const Move* opening = nullptr);

  // In branches.cpp.
  [[nodiscard]] StateId firstLike(ComponentId id, StateId state) const {
    return automata_.at(id, state).firstLike;
  }
  void advance(Trial& trial, const Move& move) const;
  void takeReturns(Trial& trial);
  [[nodiscard]] std::vector<Echo> echoesOf(const Tuple& source, const Trial& trial) const;
  /// `move` uses a channel.
  void takeBranch(const Tuple& source, Trial trial, const Move& move, const Visitor& visit);
  /// The same as tryBranch() for the usual branch, whose first edges use a channel and start no
  /// echo. False if it is not one.
  bool takePlainBranch(const Tuple& source, const Move& opening, const Visitor& visit);
  /// Visits the first channel steps of a branch. False if it may also go on without one.
  bool tryBranch(const Tuple& source, const Move& opening, const Visitor& visit,
                 Phase phase = Phase::Outside);

  // In blocks.cpp.
  [[nodiscard]] Atomicity atomicityOf(ComponentId id, StateId state) const {
    return automata_.at(id, state).atomicity;
  }
  /// Whether `id` is inside a block, or in a call from one.
  [[nodiscard]] bool isInBlock(const Tuple& tuple, ComponentId id) const;
  [[nodiscard]] bool staysInBlock(const Trial& trial) const;
  /// False if `mover` takes its steps as outside a block, and none has been visited.
  bool forEachStepInBlock(const Tuple& source, ComponentId mover, const Visitor& visit);
  /// A step that frees an instance keeps the block of another caller from giving way.
  void addRivalCallers(const Tuple& source, ComponentId mover);
  /// `source` is without `heldEchoes_`.
  void goOnInBlock(const Tuple& source, ComponentId mover, const Visitor& visit);
  /// Takes the moves of a block that use no channel and leave no choice.
  void runOn(Trial& trial);
  [[nodiscard]] std::vector<Echo> echoesOfBlock(const Tuple& source, const Trial& trial) const;
  /// Visits the step that `trial` has come to with `move`.
  void finishInBlock(const Tuple& source, Trial trial, const Move& move, bool spins,
                     const Visitor& visit);

  SizeGuard& guard_;
  Trail* trail_;
  std::unique_ptr<Automata> own_;
  Automata& automata_;
  ComponentId count_;
  Pace pace_;
  std::vector<uint32_t> marks_;
  Agent agent_;
  std::vector<Echo> heldEchoes_; ///< During forEachStepOf(): those of the block that holds the run.
  std::vector<ComponentId>* partners_ = nullptr; ///< During forEachStepOf().
  mutable bool hasMetHandshake_ = false;
};

} // namespace icm

// The steps of a whole program in the reference interpreter, whatever the channels hold.
#pragma once

#include "interpreter.h"
#include "interpreter_actor.h"

namespace icm::reference {

/// What a property can see of an actor, or of the shared variables.
struct Look {
  std::string mark;
  Variables compared;
  bool hasFailed = false;
  auto operator<=>(const Look&) const = default;
};

/// Of each actor, and last of the shared variables.
using Looks = std::vector<Look>;

struct Echo {
  size_t leader = 0;
  std::vector<Look> looks; ///< From now on.
  auto operator<=>(const Echo&) const = default;
};

/// A configuration, but for the channels.
struct World {
  std::vector<ActorState> actors;
  std::map<size_t, Echo> echoes; ///< By the actor that shows it.
  size_t started = 0;            ///< How many of the `init` blocks, and then the processes.
  bool isInInit = false;
  Variables shared;
  std::optional<size_t> holder; ///< The actor that is in control of the block that holds the run.
  /// While there is one, properties see the first instead of the world. It is from before the block
  /// that holds the run, and the others are to be echoed after that.
  std::vector<Looks> screens;
  auto operator<=>(const World&) const = default;
};

/// A fair branch: its actor, its syntax and its index.
using FairBranch = std::tuple<size_t, const ast::Branch*, int64_t>;

struct Transition {
  World to;
  size_t mover = 0; ///< Who has control afterwards.
  Action action = Action::Skip;
  size_t channel = 0;
  Value message;
  Rule rule = Rule::Other;
  bool isTimeout = false;
  std::optional<size_t> taker; ///< Whose step it is, for fairness.
  std::set<FairBranch> branches;

  [[nodiscard]] bool isChannelStep() const { return action != Action::Skip || isTimeout; }
  /// Whether it can be taken only if no step of the other kind can.
  [[nodiscard]] bool isLastResort() const { return isTimeout || rule == Rule::GivingWay; }
};

class Stepper {
public:
  Stepper(const Declarations& program, Compared compared);

  [[nodiscard]] World initial() const;
  [[nodiscard]] std::vector<Transition> stepsFrom(const World& world) const;
  [[nodiscard]] Looks shownBy(const World& world) const;
  [[nodiscard]] bool hasFailed(const World& world) const;
  [[nodiscard]] bool hasFinished(const World& world) const;

private:
  /// A way through a branch that is being tried.
  struct Way {
    size_t opener;
    std::vector<World> worlds; ///< From the one before the choice.
    std::set<FairBranch> branches;
  };

  [[nodiscard]] Actor actorIn(World& world, size_t id) const {
    return {program_, id, compared_, world.actors[id], world.shared};
  }
  [[nodiscard]] Look lookOf(const World& world, size_t id) const;
  [[nodiscard]] std::optional<Transition> startNext(const World& world) const;
  /// With a choice as a step like any other. `tries` marks the branch that it enters.
  [[nodiscard]] std::vector<Transition> movesOf(const World& world, size_t id, bool tries) const;
  void addChoices(const World& world, size_t id, const ast::Choose& choose, bool tries,
                  std::vector<Transition>& moves) const;
  void addChannelSteps(const World& world, size_t id, const Pending& step,
                       std::vector<Transition>& moves) const;
  void addStepsOf(const World& world, size_t id, std::vector<Transition>& steps) const;
  /// Adds the steps that go on from `way`, and says whether the branch is a free choice.
  bool follow(Way way, const Transition& move, std::vector<Transition>& steps) const;
  [[nodiscard]] Transition withEcho(Way way, Transition step) const;
  [[nodiscard]] std::vector<Looks> changesAlong(const Way& way) const;

  // Atomic blocks (interpreter_blocks.cpp)
  /// For each place of the ways through a block so far, whether the current way has it.
  using Visits = std::map<std::pair<World, std::set<FairBranch>>, bool>;
  void followBlock(Transition move, Visits& visits, std::vector<Transition>& ways) const;
  /// Adds a step for each way through the block that `way` has come to, and `entry` enters.
  void addBlockSteps(const Way& way, Transition entry, std::vector<Transition>& steps) const;
  /// A step in a block, after which the run is held unless the block has ended.
  [[nodiscard]] Transition held(const World& from, const std::vector<Looks>& echo,
                                Transition step) const;
  [[nodiscard]] std::vector<Transition> stepsBehindScreen(const World& world) const;
  void release(World& world) const;

  const Declarations& program_;
  Compared compared_;
  std::vector<size_t> toStart_; ///< Empty if there is no `init`.
};

} // namespace icm::reference

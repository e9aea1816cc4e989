// The steps of a whole program in the reference interpreter, whatever the channels hold.
#pragma once

#include "interpreter_actor.h"

namespace icm::reference {

/// What a property can see of an actor.
struct Look {
  std::string mark;
  Variables compared;
  bool hasFailed = false;
  auto operator<=>(const Look&) const = default;
};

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
  auto operator<=>(const World&) const = default;
};

struct Transition {
  World to;
  size_t mover = 0; ///< Who has control afterwards.
  Action action = Action::Skip;
  size_t channel = 0;
  Value message;
};

class Stepper {
public:
  /// `compared` has the keys of the compared variables of each actor.
  Stepper(const Declarations& program, std::vector<std::set<std::string>> compared);

  [[nodiscard]] World initial() const;
  [[nodiscard]] std::vector<Transition> stepsFrom(const World& world) const;
  [[nodiscard]] Look shownBy(const World& world, size_t id) const;
  [[nodiscard]] bool hasFailed(const World& world) const;
  [[nodiscard]] bool hasFinished(const World& world) const;

private:
  using Looks = std::vector<Look>;
  /// A way through a branch that is being tried.
  struct Way {
    size_t opener;
    std::vector<World> worlds; ///< From the one before the choice.
  };

  [[nodiscard]] Actor actorIn(World& world, size_t id) const {
    return {program_, id, compared_[id], world.actors[id]};
  }
  [[nodiscard]] Look lookOf(const World& world, size_t id) const;
  [[nodiscard]] std::optional<Transition> startNext(const World& world) const;
  /// With a choice as a step like any other. `tries` marks the branch that it enters.
  [[nodiscard]] std::vector<Transition> movesOf(const World& world, size_t id, bool tries) const;
  void addChoices(const World& world, size_t id, const ast::Choose& choose, bool tries,
                  std::vector<Transition>& moves) const;
  void addChannelSteps(const World& world, size_t id, const Pending& step,
                       std::vector<Transition>& moves) const;
  /// Adds the steps that go on from `way`, and says whether the branch is a free choice.
  bool follow(Way way, const Transition& move, std::vector<Transition>& steps) const;
  [[nodiscard]] Transition withEcho(Way way, Transition step) const;
  [[nodiscard]] std::vector<Looks> changesAlong(const Way& way) const;

  const Declarations& program_;
  std::vector<std::set<std::string>> compared_;
  std::vector<size_t> toStart_; ///< Empty if there is no `init`.
};

} // namespace icm::reference

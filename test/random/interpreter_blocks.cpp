// The steps of atomic blocks in the reference interpreter.
#include "interpreter_steps.h"

namespace icm::reference {
namespace {

bool staysInBlock(const Transition& step) {
  const ActorState& actor = step.to.actors[step.mover];
  return actor.isInBlock() && actor.status != ActorState::Status::Halted &&
         actor.status != ActorState::Status::Failed;
}

} // namespace

void Stepper::followBlock(Transition move, Visits& visits, std::vector<Transition>& ways) const {
  if (move.isChannelStep() || !staysInBlock(move)) {
    ways.push_back(std::move(move));
    return;
  }
  const auto [visit, isNew] = visits.emplace(std::pair(move.to, move.branches), true);
  if (isNew) {
    for (Transition& next : movesOf(move.to, move.mover, false)) {
      next.branches.insert(move.branches.begin(), move.branches.end());
      followBlock(std::move(next), visits, ways);
    }
    visit->second = false;
  } else if (visit->second) {
    move.to.actors[move.mover].status = ActorState::Status::Spinning;
    ways.push_back(std::move(move));
  }
}

void Stepper::addBlockSteps(const Way& way, Transition entry,
                            std::vector<Transition>& steps) const {
  Visits visits;
  std::vector<Transition> ways;
  followBlock(std::move(entry), visits, ways);
  const std::vector<Looks> echo = changesAlong(way);
  for (Transition& step : ways) {
    step.rule = Rule::Block;
    steps.push_back(held(way.worlds[0], echo, std::move(step)));
  }
}

Transition Stepper::held(const World& from, const std::vector<Looks>& echo, Transition step) const {
  if (!from.holder) {
    step.to.screens = echo;
    step.to.screens.insert(step.to.screens.begin(), shownBy(from));
  }
  step.to.holder = step.mover;
  if (!staysInBlock(step))
    release(step.to);
  return step;
}

void Stepper::release(World& world) const {
  world.holder.reset();
  std::vector<Looks> echo = std::exchange(world.screens, {});
  echo.erase(echo.begin());
  // The block's own changes come last, if it has any.
  if (!echo.empty() && echo.back() == shownBy(world))
    echo.pop_back();
  world.screens = std::move(echo);
}

std::vector<Transition> Stepper::stepsBehindScreen(const World& world) const {
  std::vector<Transition> steps;
  Transition own{world};
  if (world.holder) {
    addStepsOf(world, *world.holder, steps);
    own.rule = Rule::GivingWay;
    release(own.to);
  } else {
    own.rule = Rule::EchoOfBlock;
    own.to.screens.erase(own.to.screens.begin());
  }
  steps.push_back(std::move(own));
  return steps;
}

} // namespace icm::reference

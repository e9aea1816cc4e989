#include "interpreter_steps.h"

#include <algorithm>

namespace icm::reference {
namespace {

using Phase = ActorState::Status;

Transition failureOf(World world, size_t id) {
  world.actors[id].status = Phase::Failed;
  return {std::move(world), id};
}

bool isInTriedBranch(const ActorState& actor) {
  return std::ranges::any_of(actor.frames, [](const Frame& frame) {
    return std::ranges::any_of(frame.cursors, &Cursor::isTried);
  });
}

Transition untried(Transition step) {
  for (ActorState& actor : step.to.actors)
    for (Frame& frame : actor.frames)
      for (Cursor& cursor : frame.cursors)
        cursor.isTried = false;
  return step;
}

/// Whether the actor, or one that waits for it, has run `may halt`.
bool mayRest(const World& world, size_t id) {
  const ActorState& actor = world.actors[id];
  return actor.mayHalt || (actor.caller && mayRest(world, *actor.caller));
}

Transition echoStepOf(World world, size_t leader) {
  for (auto& [id, echo] : world.echoes)
    if (echo.leader == leader)
      echo.looks.erase(echo.looks.begin());
  std::erase_if(world.echoes, [](const auto& entry) { return entry.second.looks.empty(); });
  return {.to = std::move(world), .mover = leader, .taker = leader};
}

} // namespace

Stepper::Stepper(const Declarations& program, Compared compared)
    : program_(program), compared_(std::move(compared)) {
  for (size_t id = 0; id < program.actors.size(); ++id)
    if (program.actors[id].start != nullptr && (!program.actors[id].isProcess || !toStart_.empty()))
      toStart_.push_back(id);
}

World Stepper::initial() const {
  World world{.shared = program_.shared.initial};
  for (const DeclaredActor& actor : program_.actors)
    world.actors.push_back({.variables = actor.initial});
  for (size_t id = 0; id < world.actors.size() && toStart_.empty(); ++id)
    if (program_.actors[id].isProcess)
      actorIn(world, id).start();
  return world;
}

Look Stepper::lookOf(const World& world, size_t id) const {
  const ActorState& actor = world.actors[id];
  Look look{actor.mark, {}, actor.status == Phase::Failed};
  for (const std::string& key : compared_[id])
    look.compared[key] = actor.variables.at(key);
  if (program_.actors[id].isProcess && actor.status == Phase::Idle) {
    World started = world;
    actorIn(started, id).start(); // For its initial values.
    look.compared = lookOf(started, id).compared;
  }
  return look;
}

Looks Stepper::shownBy(const World& world) const {
  if (!world.screens.empty())
    return world.screens[0];
  Looks looks;
  for (size_t id = 0; id < world.actors.size(); ++id) {
    const auto echo = world.echoes.find(id);
    looks.push_back(echo != world.echoes.end() ? echo->second.looks[0] : lookOf(world, id));
  }
  looks.emplace_back();
  for (const std::string& key : compared_.back())
    looks.back().compared[key] = world.shared.at(key);
  return looks;
}

bool Stepper::hasFailed(const World& world) const {
  return std::ranges::count(world.actors, Phase::Failed, &ActorState::status) > 0 &&
         std::ranges::any_of(shownBy(world), &Look::hasFailed);
}

// An actor that waits has a callee that is not at rest, unless that has halted or may halt.
bool Stepper::hasFinished(const World& world) const {
  for (size_t id = 0; id < world.actors.size(); ++id)
    if (const Phase status = world.actors[id].status;
        status != Phase::Halted && status != Phase::Waiting && !mayRest(world, id) &&
        (status != Phase::Idle || program_.actors[id].isProcess))
      return hasFailed(world);
  return true;
}

std::optional<Transition> Stepper::startNext(const World& world) const {
  if (world.isInInit || world.started == toStart_.size())
    return std::nullopt;
  const size_t id = toStart_[world.started];
  Transition step{.to = world, .mover = id, .taker = id};
  ++step.to.started;
  step.to.isInInit = !program_.actors[id].isProcess;
  if (step.to.isInInit)
    actorIn(step.to, id).serve(*program_.actors[id].start, {});
  else
    actorIn(step.to, id).start();
  return step;
}

void Stepper::addChoices(const World& world, size_t id, const ast::Choose& choose, bool tries,
                         std::vector<Transition>& moves) const {
  for (const ast::Branch& branch : choose.branches)
    for (const Value& index :
         branch.family ? program_.valuesOf(&branch.family->range) : std::vector<Value>(1)) {
      Transition move{.to = world, .mover = id, .isTimeout = branch.timeout.has_value()};
      if (branch.isFair)
        move.branches.emplace(id, &branch, index.number);
      Actor actor = actorIn(move.to, id);
      try {
        if (!actor.isOpen(branch, index.number))
          continue;
        actor.enter(branch, index.number, tries && !branch.timeout.has_value());
        moves.push_back(std::move(move));
      } catch (const Failure&) {
        moves.push_back(failureOf(world, id));
      }
    }
}

void Stepper::addChannelSteps(const World& world, size_t id, const Pending& step,
                              std::vector<Transition>& moves) const {
  const auto& syntax = std::get<ast::ChannelStep>(step.statement->node);
  const size_t channel = program_.channelOf(syntax.channel);
  const bool reads = syntax.action == Action::Read;
  std::vector<Value> messages =
      reads ? program_.valuesOf(program_.channels[channel].message) : step.values;
  messages.resize(std::max<size_t>(messages.size(), 1));
  for (const Value& message : messages) {
    Transition move{world, id, syntax.action, channel, message};
    try {
      if (actorIn(move.to, id).finishChannelStep(reads ? std::optional(message) : std::nullopt))
        moves.push_back(std::move(move));
    } catch (const Failure&) {
      moves.push_back(failureOf(world, id));
    }
  }
}

std::vector<Transition> Stepper::movesOf(const World& world, size_t id, bool tries) const {
  Transition move{world, id};
  ActorState& own = move.to.actors[id];
  const Pending step = actorIn(move.to, id).next();
  std::vector<Transition> moves;
  switch (step.kind) {
  case Pending::Kind::None: return {};
  case Pending::Kind::Failure: return {failureOf(world, id)};
  case Pending::Kind::Plain: actorIn(move.to, id).takePlainStep(); break;
  case Pending::Kind::Block:
    actorIn(move.to, id).enterBlock();
    move.rule = Rule::Block;
    break;
  case Pending::Kind::Choice:
    addChoices(world, id, std::get<ast::Choose>(step.statement->node), tries, moves);
    return moves;
  case Pending::Kind::Channel: addChannelSteps(world, id, step, moves); return moves;
  case Pending::Kind::Call:
    if (world.actors[step.callee].status != Phase::Idle || world.echoes.contains(step.callee))
      return {};
    own.mark.clear();
    own.status = Phase::Waiting;
    move.mover = step.callee;
    move.to.actors[step.callee].caller = id;
    move.to.actors[step.callee].isCalledInBlock = own.isInBlock();
    actorIn(move.to, step.callee).serve(*step.routine, step.values);
    break;
  case Pending::Kind::Return:
    const std::optional<size_t> caller = own.caller;
    own = {.variables = own.variables};
    move.mover = caller.value_or(id);
    if (caller)
      actorIn(move.to, *caller).resume(step.values);
    else
      move.to.isInInit = false;
  }
  return {std::move(move)};
}

std::vector<Looks> Stepper::changesAlong(const Way& way) const {
  std::vector<Looks> changes;
  for (const World& world : way.worlds)
    if (Looks looks = shownBy(world); changes.empty() || changes.back() != looks)
      changes.push_back(std::move(looks));
  changes.erase(changes.begin());
  return changes;
}

Transition Stepper::withEcho(Way way, Transition step) const {
  way.worlds.push_back(step.to);
  if (way.worlds[0].actors[way.opener].isInBlock() || changesAlong(way).size() < 2)
    return step;
  while (step.mover != way.opener &&
         actorIn(step.to, step.mover).next().kind == Pending::Kind::Return) {
    const Transition back = movesOf(step.to, step.mover, false).at(0);
    way.worlds.push_back(step.to = back.to);
    step.mover = back.mover;
  }
  std::set<size_t> inCall{way.opener};
  for (size_t id = step.mover; id != way.opener; id = present(step.to.actors[id].caller))
    inCall.insert(id);
  const std::vector<Looks> changes = changesAlong(way);
  for (size_t id = 0; id < step.to.actors.size(); ++id) {
    Echo echo{way.opener};
    for (const Looks& looks : std::span(changes).first(changes.size() - 1))
      echo.looks.push_back(looks[id]);
    while (!inCall.contains(id) && !echo.looks.empty() && echo.looks.back() == changes.back()[id])
      echo.looks.pop_back();
    if (!echo.looks.empty())
      step.to.echoes[id] = std::move(echo);
  }
  return step;
}

bool Stepper::follow(Way way, const Transition& move, std::vector<Transition>& steps) const {
  const Phase status = move.to.actors[move.mover].status;
  if (!isInTriedBranch(move.to.actors[way.opener]) || status == Phase::Halted ||
      status == Phase::Failed || std::ranges::count(way.worlds, move.to) > 0)
    return true;
  way.worlds.push_back(move.to);
  way.branches.insert(move.branches.begin(), move.branches.end());
  bool isFree = false;
  for (Transition& next : movesOf(move.to, move.mover, false)) {
    next.branches.insert(way.branches.begin(), way.branches.end());
    if (next.rule == Rule::Block)
      addBlockSteps(way, next, steps);
    else if (next.isChannelStep())
      steps.push_back(withEcho(way, next));
    else if (follow(way, next, steps))
      isFree = true;
  }
  return isFree;
}

void Stepper::addStepsOf(const World& world, size_t id, std::vector<Transition>& steps) const {
  std::vector<Transition> own;
  // Only a move that enters a branch has one that is being tried.
  for (const Transition& move : movesOf(world, id, true))
    if (move.rule == Rule::Block)
      addBlockSteps({id, {world}}, move, own);
    else if (follow({id, {world}}, move, own))
      own.push_back(move);
  for (Transition& step : own) {
    step.taker = id;
    if (world.actors[id].isInBlock()) {
      step.rule = world.holder ? Rule::Holding : Rule::HoldingAgain;
      step = held(world, {}, std::move(step));
    }
    steps.push_back(untried(std::move(step)));
  }
}

std::vector<Transition> Stepper::stepsFrom(const World& world) const {
  std::vector<Transition> steps;
  if (!world.screens.empty())
    return stepsBehindScreen(world);
  if (hasFailed(world))
    return steps;
  for (const auto& [id, echo] : world.echoes)
    if (world.actors[id].status == Phase::Failed)
      return {echoStepOf(world, echo.leader)};
  if (std::optional<Transition> start = startNext(world))
    steps.push_back(std::move(*start));
  for (size_t id = 0; id < world.actors.size(); ++id)
    if (const auto echo = world.echoes.find(id); echo == world.echoes.end())
      addStepsOf(world, id, steps);
    else if (echo->second.leader == id)
      steps.push_back(echoStepOf(world, id));
  return steps;
}

} // namespace icm::reference

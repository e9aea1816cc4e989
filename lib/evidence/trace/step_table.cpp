#include "evidence/trace/step_table.h"

#include <algorithm>

namespace icm {
namespace {

constexpr size_t MostMovesKept = size_t{1} << 18;
constexpr uint32_t MostStatesKept = uint32_t{1} << 18;

bool isMarked(const Automaton& automaton, StateId state, std::string_view name) {
  const auto mark = std::ranges::find(automaton.marks, name, &Mark::name);
  return mark != automaton.marks.end() && std::ranges::binary_search(mark->states, state);
}

} // namespace

StepTable::StepTable(const Model& model, Budget& budget) : model_(model), guard_(budget) {
  if (model.network == nullptr) {
    initial_ = model.automatonOf(0).graph.initial();
    return;
  }
  moves_ = model.lazy != nullptr
               ? std::make_unique<NetworkMoves>(*model.lazy, guard_, &trail_, model.lazy->pace())
               : std::make_unique<NetworkMoves>(*model.network, guard_, &trail_);
  tuples_ = std::make_unique<TupleTable>(budget);
  initial_ = stateOf(moves_->initial());
  opening_ = trail_;
}

const Tuple& StepTable::tupleOf(StateId state) {
  tuples_->read(state, tuple_);
  return tuple_;
}

StateId StepTable::shrink(StateId state) {
  if (!tuples_ || tuples_->size() < MostStatesKept)
    return state;
  const Tuple first = tupleOf(initial_);
  const Tuple kept = tupleOf(state);
  known_.clear();
  tuples_ = std::make_unique<TupleTable>(guard_.budget());
  initial_ = stateOf(first);
  return stateOf(kept);
}

bool StepTable::hasOwnMark(const Tuple& tuple, std::string_view mark) {
  const std::optional<uint32_t> id = moves_->idOfMark(mark);
  return id && std::ranges::binary_search(moves_->marksOf(tuple), *id);
}

std::vector<std::pair<uint32_t, StateId>> StepTable::probesAt(const Tuple& tuple) {
  if (isProbeTuple(tuple))
    return {{tuple[1], tuple[2]}};
  std::vector<std::pair<uint32_t, StateId>> active;
  const std::vector<Probe>& probes = model_.network->probes;
  for (uint32_t id = 0; id < probes.size(); ++id)
    if (probes[id].condition.holdsWith(
            [&](std::string_view mark) { return hasOwnMark(tuple, mark); }))
      active.emplace_back(id, probes[id].automaton.graph.initial());
  return active;
}

/// The step of an atomic block that uses no channel and does not fail is told as that of its start.
void StepTable::noteBlock(Step& step) const {
  const std::vector<Move>& moves = step.trail.moves;
  size_t& own = step.trail.own;
  const auto isAt = [&](Instruction::Kind kind, const Move& move, StateId state) {
    return model_.instructionAt(move.mover, state).kind == kind;
  };
  if (model_.map == nullptr || moves.empty() || step.label.isChannelStep() ||
      isAt(Instruction::Kind::Failed, moves[own], moves[own].edge->to))
    return;
  for (size_t index = 0; index < own; ++index)
    if (isAt(Instruction::Kind::Atomic, moves[index], moves[index].edge->from)) {
      own = index;
      step.origin = moves[index].edge->origin;
    }
}

void StepTable::noteEcho(Step& step, ComponentId mover, const Tuple& source,
                         const Tuple& target) const {
  const ComponentId count = model_.componentCount();
  if (holderOf(source, count, mover) != mover && holderOf(target, count, mover) != mover)
    return;
  // An atomic block uses an echo to hide its steps, and that shows nothing new.
  if (isHeldByBlock(source, count) || isHeldByBlock(target, count)) {
    const std::vector<Echo> echoes = echoesIn(source, count);
    if (std::ranges::count(echoes, Hold::Showing, &Echo::hold) == 0)
      return;
  }
  step.echoLeader = mover;
  for (ComponentId id = 0; id < count; ++id) {
    if (holderOf(source, count, id) != mover && holderOf(target, count, id) != mover)
      continue;
    for (const uint32_t mark : moves_->automata().marksOf(id, moves_->shownBy(target, id)))
      step.shown += (step.shown.empty() ? "" : ", ") + moves_->markNames()[mark];
  }
}

void StepTable::expect(const Label& label) {
  if (model_.lazy == nullptr)
    return;
  known_.clear();
  expected_.assign(label.action == Action::Read ? 1 : 0, {label.channel, label.message});
  expectsInsertions_ = false;
}

void StepTable::expect(std::span<const Queue> queues) {
  expect(Label());
  for (ChannelId channel = 0; model_.lazy != nullptr && channel < queues.size(); ++channel)
    if (!queues[channel].word().empty())
      expected_.emplace_back(channel, queues[channel].word()[0]);
  expectsInsertions_ = true;
}

void StepTable::addExpected(ChannelId channel, std::vector<uint64_t>& numbers) {
  hasOtherReads_ = true;
  if (expectsInsertions_ && model_.vocabulary.channels[channel].faults == Faults::Insertion) {
    model_.lazy->addAllMessages(channel, numbers);
    return;
  }
  for (const auto& [own, message] : expected_)
    if (const std::optional<uint64_t> number =
            own == channel ? model_.map->numberOf(channel, message) : std::nullopt)
      numbers.push_back(*number);
}

std::vector<Step> StepTable::expand(StateId state) {
  std::vector<Step> steps;
  if (!moves_) {
    const Automaton& control = model_.automatonOf(0);
    for (const Edge& edge : control.graph.edgesFrom(state)) {
      steps.push_back({edge.label,
                       edge.origin,
                       edge.to,
                       {{{0, &edge}}},
                       isMarked(control, edge.to, ProbeMark)});
      steps.back().trail.moves[0].addTo(steps.back().agent.branches);
    }
    return steps;
  }
  if (model_.lazy != nullptr) {
    hasOtherReads_ = false;
    model_.lazy->renewGuard();
    model_.lazy->readable = [this](ChannelId channel, std::vector<uint64_t>& numbers) {
      addExpected(channel, numbers);
    };
  }
  const Tuple source = tupleOf(state);
  const bool moves = !isProbeTuple(source) && !moves_->hasFailed(source);
  trail_ = {};
  for (ComponentId id = 0; moves && id < model_.componentCount(); ++id)
    moves_->forEachStepOf(
        source, id, [&](const Label& label, Location origin, const Tuple& target) {
          steps.push_back({label, origin, stateOf(target), trail_, hasOwnMark(target, ProbeMark)});
          steps.back().agent = moves_->agent();
          noteBlock(steps.back());
          noteEcho(steps.back(), id, source, target);
        });
  for (const auto& [probe, at] : probesAt(source))
    for (const Edge& edge : model_.network->probes[probe].automaton.graph.edgesFrom(at))
      steps.push_back({edge.label, edge.origin, stateOf(probeTuple(probe, edge.to)), {}, true});
  return steps;
}

std::span<const Step> StepTable::stepsFrom(StateId state) {
  if (const auto found = known_.find(state); found != known_.end())
    return found->second;
  if (knownSize_ > MostMovesKept) {
    known_.clear();
    knownSize_ = 0;
  }
  const std::vector<Step>& steps = known_[state] = expand(state);
  for (const Step& step : steps)
    knownSize_ += 1 + step.trail.moves.size();
  return steps;
}

std::string StepTable::nameOf(StateId state) {
  if (model_.lazy != nullptr)
    return icm::nameOf(tupleOf(state), model_.componentCount());
  return moves_ ? icm::nameOf(tupleOf(state), *model_.network)
                : model_.automatonOf(0).stateName(state);
}

bool StepTable::hasMark(StateId state, std::string_view mark) {
  if (!moves_)
    return isMarked(model_.automatonOf(0), state, mark);
  const Tuple& tuple = tupleOf(state);
  return (!isProbeTuple(tuple) && hasOwnMark(tuple, mark)) ||
         std::ranges::any_of(probesAt(tuple), [&](const auto& active) {
           return isMarked(model_.network->probes[active.first].automaton, active.second, mark);
         });
}

bool StepTable::hasFinished(StateId state) {
  if (moves_)
    return isProbeTuple(tupleOf(state)) || moves_->hasFinished(tuple_);
  if (isFinished_.empty())
    isFinished_ = model_.automatonOf(0).finishedStates();
  return isFinished_[state];
}

} // namespace icm

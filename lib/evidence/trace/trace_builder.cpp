#include "evidence/trace/trace_builder.h"

#include <algorithm>

namespace icm {

using Op = Instruction::Kind;
using Kind = Row::Kind;

void TraceBuilder::Touched::add(uint32_t id) {
  if (isIn_.size() <= id)
    isIn_.resize(id + 1);
  if (!isIn_[id])
    ids_.push_back(id);
  isIn_[id] = true;
}

template <class Visit>
void TraceBuilder::Touched::drain(Visit visit) {
  for (const uint32_t id : ids_) {
    isIn_[id] = false;
    visit(id);
  }
  ids_.clear();
}

TraceBuilder::TraceBuilder(const Model& model, const StepTable& table, const Contents& initial,
                           Calls calls, Listener& listener)
    : model_(model), rules_(model.vocabulary.rules()), calls_(calls), listener_(&listener),
      sent_(rules_.faults.size()) {
  for (ComponentId id = 0; id < model.componentCount(); ++id)
    addPart(id);
  for (const Model::Variable& variable : model.variables) {
    const Cells value = variable.initial;
    std::ranges::copy(value, world_.memory[variable.holder].data() + variable.firstCell);
    std::fill_n(parts_[variable.holder].variableOfCell.data() + variable.firstCell, value.size(),
                shownValues_.size());
    shownValues_.emplace_back(value.begin(), value.end());
  }
  world_.queues.resize(sent_.size());
  for (ChannelId channel = 0; channel < sent_.size(); ++channel) {
    if (channel < initial.size()) {
      world_.queues[channel].assign(initial[channel]);
      sent_[channel].assign(initial[channel].size(), {0, NoId});
    }
    shownChannels_.push_back(world_.viewOf(channel));
  }
  listener.begin(world_);
  for (ComponentId id = 0; model.map != nullptr && id < parts_.size(); ++id)
    tellDeeds(id, model.map->components[id].openingRecord, NoId);
  tell(table.opening(), false, false);
}

void TraceBuilder::addPart(ComponentId id) {
  const Automaton& automaton = model_.automatonOf(id);
  Part& part = parts_.emplace_back(Part{id, {}, 0, 0, automaton.statesWith(FailureMark)});
  world_.states.push_back(automaton.graph.initial());
  world_.memory.emplace_back();
  if (model_.map == nullptr)
    return;
  world_.memory[id] = model_.codeOf(id).initialMemory;
  part.variableOfCell.resize(world_.memory[id].size(), NoId);
  for (const Inlining& inlining : model_.map->components[id].inlinings) {
    const uint32_t outer = inlining.outer == NoId ? NoId : part.libraryInlining[inlining.outer];
    const bool folds =
        calls_ == Calls::Folded && model_.isLibraryCall(inlining.call.begin, inlining.callee);
    part.libraryInlining.push_back(outer == NoId && folds ? part.libraryInlining.size() : outer);
  }
}

TraceBuilder::Fold TraceBuilder::foldAt(ComponentId id, Address address) const {
  const Part& part = parts_[id];
  const ComponentMap& map = model_.map->components[id];
  const uint32_t inlining = map.sites[address].inlining;
  if (part.served.id != 0 || inlining == NoId || part.libraryInlining[inlining] == NoId)
    return part.served;
  return {part.inlined, map.inlinings[part.libraryInlining[inlining]].call};
}

void TraceBuilder::flush() {
  if (!std::exchange(isOpen_, false))
    return;
  variables_.drain([&](uint32_t id) {
    if (const Cells value = world_.valueOf(model_.variables[id]);
        !std::ranges::equal(value, shownValues_[id]))
      row_.variables.emplace_back(id, shownValues_[id] = Value(value.begin(), value.end()));
  });
  channels_.drain([&](ChannelId id) {
    const ChannelView view = world_.viewOf(id);
    if (row_.kind != Kind::Call || view != shownChannels_[id] || view.length > view.first.size())
      row_.channels.push_back(shownChannels_[id] = view);
  });
  states_.drain([&](ComponentId id) { row_.states.emplace_back(id, world_.states[id]); });
  listener_->add(row_);
}

void TraceBuilder::open(Kind kind, ComponentId id, Span place) {
  flush();
  Row fresh{kind, row_.number + 1, 0, 0, id == NoId ? NoId : parts_[id].process, id, place};
  // The lists keep their memory.
  const auto reuse = [](auto& from, auto& to) {
    from.clear();
    to.swap(from);
  };
  reuse(row_.taken, fresh.taken);
  reuse(row_.variables, fresh.variables);
  reuse(row_.channels, fresh.channels);
  reuse(row_.states, fresh.states);
  row_ = std::move(fresh);
  isOpen_ = true;
  foldOfRow_ = 0;
}

void TraceBuilder::join(const Fold& fold, ComponentId id) {
  if (isOpen_ && foldOfRow_ == fold.id)
    return;
  open(Kind::Call, id, fold.place);
  foldOfRow_ = fold.id;
  row_.actor = fold.initialised;
  row_.isResumed = std::exchange(parts_[row_.process].lastShown, fold.id) == fold.id;
}

void TraceBuilder::noteTaken(ChannelId channel, uint32_t position) {
  const auto sent = sent_[channel].begin() + position;
  if (row_.taken.size() < MaxMessagesShown &&
      (row_.kind != Kind::Call || sent->process != row_.process))
    row_.taken.push_back({channel, world_.queues[channel].word()[position], sent->row});
  sent_[channel].erase(sent);
}

void TraceBuilder::start() {
  if (foldOfRow_ == 0)
    flush();
  listener_->start();
}

void TraceBuilder::lose(ChannelId channel, uint32_t position) {
  if (!world_.isKnown)
    return;
  Queue& queue = world_.queues[channel];
  if (position >= queue.word().size())
    throw std::logic_error("a witness loses a message that is not there");
  if (!isOpen_ || row_.kind != Kind::Loss || row_.label.channel != channel)
    open(Kind::Loss, NoId, {});
  row_.label.channel = channel;
  ++row_.lost;
  listener_->lose(channel, position, world_);
  noteTaken(channel, position);
  queue.lose(position);
  queue.dropHistory();
  channels_.add(channel);
}

bool TraceBuilder::makeFaults(std::span<const Fault> faults) {
  bool isInserted = false;
  for (const Fault& fault : faults)
    if (fault.position == Fault::Insertion)
      isInserted = true;
    else
      lose(fault.channel, fault.position);
  return isInserted;
}

void TraceBuilder::useChannel(const Label& label, bool isInserted) {
  if (!world_.isKnown || !label.usesChannel())
    return;
  channels_.add(label.channel);
  if (isInserted)
    return;
  Queue& queue = world_.queues[label.channel];
  if (firstLossOf(label, queue.word()) || (label.action == Action::Read && queue.word().empty()))
    throw std::logic_error("a witness does not replay");
  if (label.action == Action::Write)
    sent_[label.channel].push_back({row_.number, row_.process});
  if (label.action == Action::Read)
    noteTaken(label.channel, 0);
  queue.step(label, Faults::Perfect);
  queue.dropHistory();
}

void TraceBuilder::countStep() {
  if (row_.steps++ == 0)
    row_.firstStep = steps_;
  lastProcess_ = row_.process;
}

TraceBuilder::Fold TraceBuilder::beginCall(const Move& move, const ComponentMap::Site& site,
                                           Fold fold) {
  const bool isInit = model_.network->components[move.mover].name == BootName;
  if (fold.id == 0 && calls_ == Calls::Folded &&
      model_.isLibraryCall(isInit ? 0 : site.span.begin, move.accept->origin))
    fold = {++folds_, site.span, isInit ? move.partner : NoId};
  parts_[move.partner].process = parts_[move.mover].process;
  return parts_[move.partner].served = fold;
}

bool TraceBuilder::isHidden(const Move& move) const {
  const ComponentId shared = model_.sharedOwner;
  return model_.map != nullptr &&
         ((shared != NoId && (move.mover == shared || move.partner == shared)) ||
          model_.instructionAt(move.mover, move.edge->from).kind == Op::Atomic);
}

void TraceBuilder::beginHiddenMove(const Move& move, bool counts) {
  if (move.mover != model_.sharedOwner) {
    const ComponentMap& map = model_.map->components[move.mover];
    const Address address = map.addressOfState[move.edge->from];
    user_ = {move.mover, map.sites[address].statement, foldAt(move.mover, address)};
  }
  if (counts && user_.fold.id != 0)
    join(user_.fold, user_.id);
  else if (counts)
    open(Kind::Move, user_.id, {user_.statement});
}

bool TraceBuilder::hasRowOf(ComponentId id, Location statement) const {
  return isOpen_ && row_.actor == id && row_.place.begin == statement &&
         (row_.kind == Kind::Statement || (row_.kind == Kind::Move && row_.edge == nullptr));
}

bool TraceBuilder::fails(const Move& move) const {
  const StateId to = move.edge->to;
  return model_.map != nullptr
             ? model_.map->components[move.mover].addressOfState[to] == Code::FailedAddress
             : parts_[move.mover].isFailed[to];
}

void TraceBuilder::beginMove(const Move& move, bool counts, bool isInserted) {
  const Edge& edge = *move.edge;
  const bool fails = this->fails(move);
  Kind kind = Kind::Move;
  Span place{edge.origin};
  if (model_.map != nullptr) {
    const ComponentMap& map = model_.map->components[move.mover];
    const Address address = map.addressOfState[edge.from];
    const ComponentMap::Site& site = map.sites[address];
    const bool isHandshake = move.accept != nullptr;
    const bool startsProcess =
        isHandshake && site.kind == Op::Call && model_.map->components[move.partner].isProcess;
    Fold fold = foldAt(move.mover, address);
    if (isHandshake && site.kind == Op::Call && !startsProcess)
      fold = beginCall(move, site, fold);
    if (fold.id != 0 && !fails && !isInserted) {
      join(fold, move.mover);
      return;
    }
    if (!counts && !fails && (startsProcess || site.kind == Op::Choose || site.kind == Op::Reply))
      return;
    if (!counts && !fails && site.kind == Op::Assign && hasRowOf(move.mover, site.statement))
      return;
    kind = isHandshake && site.kind == Op::Reply ? Kind::Return : kind;
    if (site.kind == Op::Call)
      place = site.span;
    else if (site.kind == Op::Assign)
      place = {site.statement};
  }
  open(kind, move.mover, place);
  row_.edge = &edge;
  row_.label = edge.label;
  row_.isInserted = isInserted;
  row_.fails = fails;
  row_.isProbing = counts && last_.isProbing;
}

void TraceBuilder::beginStatement(const Doer& doer) {
  if (doer.fold.id != 0)
    join(doer.fold, doer.id);
  else if (!hasRowOf(doer.id, doer.statement))
    open(Kind::Statement, doer.id, {doer.statement});
}

/// It may be part of a read, which has its row.
void TraceBuilder::beginSharedStore() {
  if (!isOpen_ || row_.actor != user_.id || row_.place.begin != user_.statement)
    beginStatement(user_);
}

void TraceBuilder::tellDeeds(ComponentId id, uint32_t record, Address from) {
  const ComponentMap& map = model_.map->components[id];
  map.readDeeds(record, deeds_);
  for (const auto& [address, cell, value] : deeds_) {
    const ComponentMap::Site& site = map.sites[address];
    if (site.kind == Op::Jump) {
      if (parts_[id].libraryInlining[site.inlining] == site.inlining)
        parts_[id].inlined = ++folds_;
      continue;
    }
    if (cell != NoId && parts_[id].variableOfCell[cell] == NoId)
      world_.memory[id][cell] = value; // A temporary has no row.
    if (cell != NoId && (!world_.isKnown || world_.memory[id][cell] == value))
      continue;
    const bool isOfMove =
        isOpen_ && row_.kind != Kind::Statement && (address == from || site.kind == Op::Enter);
    if (id == model_.sharedOwner)
      beginSharedStore();
    else if (!isOfMove)
      beginStatement({id, site.statement, foldAt(id, address)});
    row_.isMark = row_.isMark || cell == NoId;
    if (cell != NoId) {
      world_.memory[id][cell] = value;
      variables_.add(parts_[id].variableOfCell[cell]);
    }
  }
}

void TraceBuilder::arrive(ComponentId id, const Edge& edge) {
  if (model_.map == nullptr)
    return;
  tellDeeds(id, model_.recordOf(id, edge), model_.map->components[id].addressOfState[edge.from]);
}

void TraceBuilder::tell(const NetworkMoves::Trail& trail, bool counts, bool isInserted) {
  if (model_.schedule != nullptr) {
    tellRules(trail, counts, isInserted);
    return;
  }
  for (const Move& move : trail.moves) {
    const bool isOwn = counts && &move == &trail.moves[trail.own];
    if (isHidden(move) && !fails(move))
      beginHiddenMove(move, isOwn);
    else
      beginMove(move, isOwn, isOwn && isInserted);
    if (isOwn) {
      countStep();
      useChannel(move.edge->label, isInserted);
    }
    move.apply(world_.states);
    states_.add(move.mover);
    if (move.accept != nullptr)
      states_.add(move.partner);
    arrive(move.mover, *move.edge);
    if (move.accept != nullptr)
      arrive(move.partner, *move.accept);
  }
}

void TraceBuilder::tellStandstill(const Step& step) {
  const ComponentId id = step.agent.mover;
  Location place = step.origin;
  if (place == 0 && model_.map != nullptr && world_.isKnown)
    place = model_.instructionAt(id, world_.states[id]).statement;
  open(Kind::Move, id, {place});
  row_.label = step.label;
  countStep();
}

void TraceBuilder::take(const Step& step, bool isInserted) {
  const Label& label = step.label;
  if (world_.isKnown && label.usesChannel()) {
    const Queue& queue = world_.queues[label.channel];
    const Faults faults = rules_.faults[label.channel];
    for (std::optional<size_t> position;
         faults == Faults::Lossy && (position = firstLossOf(label, queue.word()));)
      lose(label.channel, *position);
    if (faults == Faults::Insertion && label.action == Action::Read)
      isInserted = isInserted || model_.onlyShows(label.channel) || queue.word().empty() ||
                   queue.word()[0] != label.message;
  }
  ++steps_;
  last_ = {label, step.origin, step.to, {}, step.isProbing};
  lastProcess_ = NoId;
  wasInserted_ = isInserted;
  if (step.trail.moves.empty() && step.isProbing) {
    open(Kind::Move, NoId, {step.origin});
    row_.label = label;
    row_.isInserted = isInserted;
    row_.isProbing = true;
    countStep();
    useChannel(label, isInserted);
  }
  tell(step.trail, true, isInserted);
  if (step.trail.moves.empty() && !step.isProbing && step.echoLeader == NoId)
    tellStandstill(step);
  if (step.echoLeader == NoId)
    return;
  open(Kind::Echo, step.echoLeader, {});
  row_.shown = step.shown;
  if (step.trail.moves.empty())
    countStep();
}

void TraceBuilder::pass(const Step& step) {
  tell(step.trail, false, false);
}

void TraceBuilder::endStep(StateId from, StateId to,
                           const std::function<std::string(StateId)>& nameOf) {
  if (foldOfRow_ == 0)
    flush();
  listener_->endStep(
      {last_.label, last_.origin, lastProcess_, wasInserted_, last_.isProbing, from, to, nameOf});
}

void TraceBuilder::skip(uint64_t steps) {
  row_.isCut = foldOfRow_ != 0;
  flush();
  steps_ = saturatingSum(steps_, steps);
  world_.isKnown = false;
  for (ComponentId id = 0; id < parts_.size(); ++id) {
    parts_[id].process = id;
    parts_[id].served = {};
    parts_[id].inlined = ++folds_;
  }
  listener_->skip(steps);
}

void TraceBuilder::beginLoop() {
  flush();
  listener_->beginLoop();
}

void TraceBuilder::end() {
  flush();
  listener_->end(world_);
}

} // namespace icm

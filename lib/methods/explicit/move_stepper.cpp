#include "methods/explicit/move_stepper.h"

#include "product/product.h"

namespace icm {
namespace {

/// An extra is a list of entries, each of which starts with one of these.
enum Entry : uint8_t { ProbeEntry, StateEntry, EchoEntry };

} // namespace

void MoveStepper::use(Automata& automata, Pace pace) {
  pace_ = pace;
  moves_ = std::make_unique<NetworkMoves>(automata, guard_, nullptr, pace);
  moves_->mayRead = [this](const Label& label) {
    return out_ == nullptr || out_->mayRead(label.channel, pack(label).letter);
  };
  atomicId_ = subject_.visible.find(AtomicMark).value_or(NoId);
  visibleIds_.clear();
  for (const std::string& name : automata.markNames().names())
    visibleIds_.push_back(subject_.visible.find(name).value_or(NoId));
}

const Tuple& MoveStepper::tuple() {
  if (isUnpacked_)
    return tuple_;
  bytes_.clear();
  if (const uint32_t extra = layout_.extra.of(words_); extra != 0)
    extras_.read(extra, bytes_);
  tuple_.assign(subject_.size(), NoId);
  std::vector<Echo> echoes;
  for (std::span<const uint8_t> rest = bytes_; !rest.empty();) {
    const uint64_t entry = takeVarint(rest);
    const uint32_t id = takeVarint(rest);
    if (entry == ProbeEntry) {
      isUnpacked_ = true;
      return tuple_ = probeTuple(id, takeVarint(rest));
    }
    if (entry == StateEntry) {
      tuple_[id] = takeKey(id, rest);
      continue;
    }
    Echo& echo = echoes.emplace_back(Echo{id, static_cast<ComponentId>(takeVarint(rest))});
    echo.hold = static_cast<Hold>(takeVarint(rest));
    for (uint64_t count = takeVarint(rest); count > 0; --count)
      echo.shown.push_back(takeKey(id, rest));
  }
  for (ProcessId id = 0; id < subject_.size(); ++id)
    if (tuple_[id] == NoId)
      tuple_[id] = readState(id, words_);
  if (!echoes.empty())
    addEchoes(tuple_, subject_.size(), std::move(echoes));
  isUnpacked_ = true;
  return tuple_;
}

bool MoveStepper::write(const Tuple& before, const Tuple& after, uint64_t* words) {
  bytes_.clear();
  const auto append = [&](std::initializer_list<uint64_t> numbers) {
    for (const uint64_t number : numbers)
      appendVarint(bytes_, number);
  };
  if (isProbeTuple(after)) {
    for (const std::vector<BitField>& fields : layout_.fields)
      for (const BitField& field : fields)
        field.set(words, 0);
    append({ProbeEntry, after[1], after[2]});
  } else {
    const bool writesAll = before.empty() || layout_.extra.of(words) != 0;
    for (ProcessId id = 0; id < subject_.size(); ++id)
      if ((writesAll || before[id] != after[id]) && !writeState(id, after[id], words)) {
        append({StateEntry, id});
        appendKey(id, after[id], bytes_);
      }
    for (const auto& [id, leader, shown, hold] : echoesIn(after, subject_.size())) {
      append({EchoEntry, id, leader, static_cast<uint64_t>(hold), shown.size()});
      for (const StateId state : shown)
        appendKey(id, state, bytes_);
    }
  }
  const uint32_t extra = bytes_.empty() ? 0 : extras_.intern(bytes_);
  layout_.extra.set(words, extra & layout_.extra.mask);
  return Extras::fits(extra, layout_.extra);
}

bool MoveStepper::writeInitial(uint64_t* words) {
  return write({}, moves_->initial(), words);
}

void MoveStepper::addVisible(std::span<const uint32_t> marks, Marks& visible) const {
  for (const uint32_t mark : marks)
    if (visibleIds_[mark] != NoId)
      visible.push_back(visibleIds_[mark]);
}

Sight MoveStepper::enter(const uint64_t* words) {
  point(words);
  return isProbeTuple(tuple()) ? Sight{.probe = Sight::Probe::Reading}
                               : Sight{.hasFailed = moves_->hasFailed(tuple_)};
}

void MoveStepper::addMarks(Marks& marks) {
  for (ProcessId id = 0; id < subject_.size() && !isProbeTuple(tuple()); ++id)
    addVisible(moves_->automata().marksOf(id, moves_->shownBy(tuple_, id)), marks);
  if (atomicId_ == NoId || isProbeTuple(tuple()))
    return;
  if (const Hold hold = holdIn(tuple_, subject_.size());
      hold != Hold::None && markOf(hold) == AtomicMark)
    marks.push_back(atomicId_);
}

void MoveStepper::noteEffects(const Tuple& target, const Successors& out) {
  const Automata& automata = moves_->automata();
  if (isHeldByBlock(target, subject_.size()))
    out.noteHold();
  for (ProcessId id = 0; id < subject_.size(); ++id) {
    const StateId from = moves_->shownBy(tuple_, id);
    const StateId to = moves_->shownBy(target, id);
    Marks before;
    Marks after;
    if (from != to) {
      addVisible(automata.marksOf(id, from), before);
      addVisible(automata.marksOf(id, to), after);
    }
    out.noteEffect(visibility_.matters(id, before, after), automata.at(id, target[id]).isFailed);
  }
}

void MoveStepper::addStep(ProcessId mover, const Label& label, const Tuple& target,
                          Successors& out) {
  const size_t first = out.size();
  if (!out.add(pack(label), mover, NoId,
               [&](uint64_t* words) { return write(tuple_, target, words); }))
    return;
  if (out.menu != nullptr)
    noteEffects(target, out);
  for (size_t index = first; out.steps != nullptr && mover != NoId && index < out.size(); ++index) {
    (*out.steps)[index].message = messageOf(label);
    (*out.steps)[index].branches = moves_->agent().branches;
    (*out.steps)[index].holdsRun = moves_->agent().holdsRun;
  }
}

void MoveStepper::addSteps(ProcessId first, ProcessId last, Successors& out) {
  out_ = &out;
  for (ProcessId id = first; id < last; ++id)
    moves_->forEachStepOf(
        tuple(), id,
        [&](const Label& label, Location, const Tuple& target) { addStep(id, label, target, out); },
        out.menu != nullptr ? &out.menu->partners : nullptr);
  out_ = nullptr;
}

std::pair<Label, uint32_t> MoveStepper::identify(const PackedStep& step, const Tuple& target) {
  std::optional<std::pair<Label, uint32_t>> found;
  std::vector<Label> before;
  moves_->forEachStep(tuple(), [&](const Label& label, Location, const Tuple& own) {
    if (found || own != target)
      return;
    const Agent& agent = moves_->agent();
    // Generated code does not say which message or branch it took, and they do not matter to it.
    if (agent.mover == step.mover && label.action == step.label.action &&
        label.channel == step.label.channel && pack(label).letter == step.label.letter &&
        (!namesSteps() || (messageOf(label) == step.message && agent.branches == step.branches)))
      found.emplace(label, std::ranges::count(before, label));
    before.push_back(label);
  });
  return found.value_or(std::pair(Label(), 0));
}

} // namespace icm

#include "methods/insertion/fold/hops.h"

namespace icm {
namespace {

constexpr uint32_t Several = NoId - 1;
constexpr uint32_t MaxLetterBits = 8;
/// So that the sum over a run between two pauses cannot overflow.
constexpr uint64_t MaxMachineSteps = uint64_t{1} << 31;
/// The hops and extents may take this many entries, and two more for each edge.
constexpr uint64_t LeastRoom = uint64_t{1} << 20;
constexpr uint64_t MostRoom = uint64_t{1} << 28;

} // namespace

Hops::Hops(const FoldPlan& plan)
    : plan_(plan), scratch_(plan), keys_(unlimited_), lastShape_(plan.graph.stateCount()) {
  for (const FoldSlot& slot : plan.slots)
    if (slot.isPacked())
      packedWords_.push_back(slot.firstWord);
}

uint32_t Hops::decidingSlot(StateId state, const FoldedChannels& channels) const {
  uint32_t slot = NoId;
  for (const LeanEdge& edge : plan_.graph.edgesFrom(state)) {
    const FoldEffect& effect = plan_.effects[edge.kind];
    const bool looks = effect.action == Action::Read || effect.action == Action::NotIn;
    if (!looks || channels.extents[effect.slot].length == 0 ||
        !plan_.thresholds.mayDiverge[edge.to])
      continue;
    if (effect.action == Action::NotIn || (slot != NoId && slot != effect.slot) ||
        plan_.slots[effect.slot].bits > MaxLetterBits)
      return Several;
    slot = effect.slot;
  }
  return slot;
}

ShapeId Hops::shapeOf(StateId state, const FoldedChannels& channels) {
  const std::vector<FoldedChannels::Extent>& extents = channels.extents;
  ShapeId& last = lastShape_[state];
  if (last < shapes_.size() && shapes_[last].state == state &&
      std::equal(extents.begin(), extents.end(), extents_.begin() + (last * extents.size())))
    return last;
  key_ = {state};
  for (const auto& [length, head] : extents)
    key_.insert(key_.end(), {length, head});
  if (const std::optional<uint32_t> known = keys_.find(key_))
    return last = *known;
  if (hops_.size() + (extents_.size() / 4) >=
      std::min(LeastRoom + (2 * uint64_t{plan_.graph.edgeCount()}), MostRoom))
    return NoId;
  keys_.intern(key_);
  return last = addShape(state, channels);
}

ShapeId Hops::addShape(StateId state, const FoldedChannels& channels) {
  const uint32_t slot = decidingSlot(state, channels);
  Shape shape{
      {static_cast<uint32_t>(hops_.size())}, state, NoId, 1, channels.fingerprintOfShape(state)};
  if (slot < Several) {
    const BitField head = channels.cellAt(slot, 0);
    shape.look = {shape.look.firstHop, head.word, static_cast<uint16_t>(head.shift),
                  static_cast<uint16_t>(head.mask)};
    shape.slot = slot;
    shape.letterCount = plan_.slots[slot].facts->letters.size();
  }
  const ShapeId id = shapes_.size();
  shapes_.append(shape);
  std::ranges::copy(channels.extents, extents_.extend(channels.extents.size()));
  std::fill_n(hops_.extend(shape.letterCount), shape.letterCount,
              Hop{.to = id, .kind = slot == Several ? Hop::Kind::Opaque : Hop::Kind::Unknown});
  return id;
}

bool Hops::absorb(const LeanEdge& edge, Change& change) {
  const FoldEffect& effect = plan_.effects[edge.kind];
  for (uint32_t slot = 0; slot < plan_.slots.size(); ++slot)
    if (scratch_.extents[slot].length > 0 && !plan_.slots[slot].facts->isTestedLater[edge.to])
      return false;
  const uint64_t machineSteps = plan_.graph.stepsOf(plan_.graph.idOf(edge));
  if (machineSteps > MaxMachineSteps - change.machineSteps)
    return false;

  const uint32_t before = effect.slot != NoId ? scratch_.extents[effect.slot].length : 0;
  const bool writes =
      effect.action == Action::Write && plan_.slots[effect.slot].facts->isTestedLater[edge.to];
  if (writes) {
    const BitField cell = scratch_.cellAt(effect.slot, before);
    if (change.target != Register::Unused && change.target != cell.word)
      return false;
    change.target = cell.word;
    change.keep &= ~(cell.mask << cell.shift);
    change.set |= uint64_t{effect.letter} << cell.shift;
  }
  scratch_.fire(edge);
  if (effect.action == Action::Read && scratch_.extents[effect.slot].length < before) {
    const FoldSlot& slot = plan_.slots[effect.slot];
    change.dropped = slot.isPacked() ? slot.bits : 0;
  }
  ++change.steps;
  change.machineSteps += machineSteps;
  return true;
}

// Only the first move of a hop may look at a letter, so no other reads one.
Hop Hops::record(ShapeId from, uint32_t letter) {
  const Shape start = shapes_[from];
  restore(from, scratch_);
  if (start.slot != NoId)
    scratch_.cellAt(start.slot, 0).set(scratch_.registers.data(), letter);
  const LeanEdge* edge = scratch_.stretchMove(start.state);
  Change change{.source = start.look.word};
  if (edge == nullptr || !absorb(*edge, change))
    return {.to = from, .kind = edge == nullptr ? Hop::Kind::End : Hop::Kind::Opaque};
  StateId state = edge->to;
  while (!plan_.isCheckpoint(state) && decidingSlot(state, scratch_) == NoId) {
    edge = scratch_.stretchMove(state);
    if (edge == nullptr || !absorb(*edge, change))
      break;
    state = edge->to;
  }
  const ShapeId to = shapeOf(state, scratch_);
  if (to == NoId)
    return {.to = from, .kind = Hop::Kind::Opaque};
  return {change, shapes_[to].look, to,
          plan_.isCheckpoint(state) ? Hop::Kind::ToCheckpoint : Hop::Kind::Plain};
}

Hop Hops::hop(ShapeId from, uint32_t letter) {
  const uint32_t index = shapes_[from].look.firstHop + letter;
  if (hops_[index].kind == Hop::Kind::Unknown) {
    const Hop recorded = record(from, letter);
    hops_[index] = recorded;
  }
  return hops_[index];
}

Stop Hops::run(ShapeId from, uint64_t* registers) {
  uint64_t steps = registers[Register::Steps];
  uint64_t machineSteps = registers[Register::MachineSteps];
  const auto stop = [&](ShapeId shape, Stop::Kind kind) {
    registers[Register::Steps] = steps;
    registers[Register::MachineSteps] = machineSteps;
    return Stop{shape, kind};
  };
  const Hop* all = hops_.data();
  for (const Look* look = &shapes_[from].look;;) {
    const uint64_t word = registers[look->word];
    const uint32_t letter = (word >> look->shift) & look->mask;
    const Hop& next = all[look->firstHop + letter];
    if (!next.moves()) [[unlikely]] {
      const ShapeId here = next.to;
      if (next.kind != Hop::Kind::Unknown)
        return stop(here, next.kind == Hop::Kind::End ? Stop::Kind::Ended : Stop::Kind::Left);
      hop(here, letter);
      all = hops_.data();
      look = &shapes_[here].look;
      continue;
    }
    const Change& change = next.change;
    registers[look->word] = word >> change.dropped;
    registers[change.target] = (registers[change.target] & change.keep) | change.set;
    steps += change.steps;
    machineSteps += change.machineSteps;
    look = &next.next;
    if (next.kind == Hop::Kind::ToCheckpoint) [[unlikely]] {
      uint64_t fingerprint = shapes_[next.to].fingerprint;
      for (const uint32_t packed : packedWords_)
        fingerprint += registers[packed];
      if (steps >= registers[Register::StepLimit] || fingerprint == registers[Register::Watch])
        return stop(next.to, Stop::Kind::Paused);
    }
  }
}

} // namespace icm

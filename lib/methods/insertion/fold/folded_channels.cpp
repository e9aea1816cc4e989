#include "methods/insertion/fold/folded_channels.h"

#include <algorithm>

namespace icm {
namespace {

constexpr unsigned LengthShift = 40;

} // namespace

bool FoldedChannels::occurs(const FoldEffect& effect) const {
  for (uint32_t position = 0; position < extents[effect.slot].length; ++position)
    if (letterAt(effect.slot, position) == effect.letter)
      return true;
  return false;
}

void FoldedChannels::pop(uint32_t slot) {
  const FoldSlot& place = plan_.slots[slot];
  Extent& extent = extents[slot];
  --extent.length;
  if (place.isPacked())
    registers[place.firstWord] >>= place.bits;
  else
    extent.head = extent.length == 0 ? 0 : (extent.head + 1) & place.cellMask;
}

void FoldedChannels::clear(uint32_t slot) {
  extents[slot] = {};
  if (plan_.slots[slot].isPacked())
    registers[plan_.slots[slot].firstWord] = 0;
}

void FoldedChannels::fire(const LeanEdge& edge) {
  const FoldEffect& effect = plan_.effects[edge.kind];
  for (uint32_t slot = 0; slot < extents.size(); ++slot) {
    const Action action = slot == effect.slot ? effect.action : Action::Skip;
    if (!plan_.slots[slot].facts->isTestedLater[edge.to])
      clear(slot);
    else if (action == Action::Write)
      push(slot, effect.letter);
    else if (action == Action::Read && readsHead(effect))
      pop(slot);
  }
}

const LeanEdge* FoldedChannels::stretchMove(StateId state) const {
  const LeanEdge* only = nullptr;
  for (const LeanEdge& edge : plan_.graph.edgesFrom(state)) {
    if (!isEnabled(edge))
      continue;
    if (only != nullptr || !plan_.isSilent(state, edge))
      return nullptr;
    only = &edge;
  }
  return only;
}

bool FoldedChannels::hasMove(StateId state) const {
  return std::ranges::any_of(plan_.graph.edgesFrom(state),
                             [&](const LeanEdge& edge) { return isEnabled(edge); });
}

bool FoldedChannels::holdSame(const FoldedChannels& other) const {
  for (uint32_t slot = 0; slot < extents.size(); ++slot) {
    if (extents[slot].length != other.extents[slot].length)
      return false;
    for (uint32_t position = 0; position < extents[slot].length; ++position)
      if (letterAt(slot, position) != other.letterAt(slot, position))
        return false;
  }
  return true;
}

uint64_t FoldedChannels::fingerprintOfShape(StateId state) const {
  uint64_t sum = state;
  for (const Extent& extent : extents)
    sum += uint64_t{extent.length} << LengthShift;
  return sum;
}

uint64_t FoldedChannels::fingerprint(StateId state) const {
  uint64_t sum = fingerprintOfShape(state);
  for (const FoldSlot& slot : plan_.slots)
    sum += slot.isPacked() ? registers[slot.firstWord] : 0;
  return sum;
}

} // namespace icm

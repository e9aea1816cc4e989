#include "methods/insertion/fold/fold_nodes.h"

#include <bit>

namespace icm {
namespace {

constexpr unsigned RingIdBits = 31;

} // namespace

FoldNodes::FoldNodes(const FoldPlan& plan, Budget& budget)
    : plan_(plan), budget_(budget), rings_(budget) {
  BitLayout layout;
  state_ = layout.add(std::bit_width(plan.graph.stateCount()));
  for (const FoldSlot& slot : plan.slots)
    fields_.push_back(layout.add(slot.isPacked() ? (slot.capacity * slot.bits) + 1 : RingIdBits));
  width_ = layout.wordCount();
}

uint32_t FoldNodes::internRing(uint32_t slot, const FoldedChannels& channels) {
  const FoldSlot& place = plan_.slots[slot];
  const uint32_t length = channels.extents[slot].length;
  ring_.assign(1, length);
  // A word of the result is pieced together from the ends of words and of the ring.
  for (uint32_t position = 0; position < length;) {
    const uint32_t filled = (uint64_t{position} * place.bits) % WordBits;
    if (filled == 0)
      ring_.push_back(0);
    const BitField cell = channels.cellAt(slot, position);
    const uint32_t count = std::min(
        {length - position, (WordBits - std::max(filled, cell.shift)) / place.bits,
         place.cellMask + 1 - ((channels.extents[slot].head + position) & place.cellMask)});
    const BitField piece{cell.word, cell.shift, lowBits(count * place.bits)};
    ring_.back() |= piece.of(channels.registers.data()) << filled;
    position += count;
  }
  return rings_.intern(ring_).id;
}

void FoldNodes::pack(StateId state, const FoldedChannels& channels, Key& key) {
  key.resize(width_);
  // Fields are laid out in order, so each word is finished before the next is begun.
  uint64_t word = state;
  uint32_t index = 0;
  for (uint32_t slot = 0; slot < fields_.size(); ++slot) {
    const FoldSlot& place = plan_.slots[slot];
    const uint64_t value = place.isPacked()
                               ? channels.registers[place.firstWord] |
                                     (uint64_t{1} << (channels.extents[slot].length * place.bits))
                               : internRing(slot, channels);
    if (fields_[slot].word != index)
      key[index++] = std::exchange(word, 0);
    word |= value << fields_[slot].shift;
  }
  key[index] = word;
}

StateId FoldNodes::unpack(StateId node, FoldedChannels& channels) const {
  const uint64_t* key = keyOf(node).data();
  for (uint32_t slot = 0; slot < fields_.size(); ++slot) {
    const FoldSlot& place = plan_.slots[slot];
    const uint64_t value = fields_[slot].of(key);
    if (place.isPacked()) {
      const uint32_t used = std::bit_width(value) - 1;
      channels.extents[slot] = {used / place.bits};
      channels.registers[place.firstWord] = value ^ (uint64_t{1} << used);
    } else {
      const std::span<const uint64_t> ring = rings_[value];
      channels.extents[slot] = {static_cast<uint32_t>(ring[0])};
      std::ranges::copy(ring.subspan(1), &channels.registers[place.firstWord]);
    }
  }
  return state_.of(key);
}

StateId FoldNodes::append(const Key& key) {
  if (size_ == std::numeric_limits<int32_t>::max())
    throw Stopped("there are more than 2^31 states to store");
  budget_.countStates();
  copyWords(key.data(), keys_.extend(width_), width_);
  return size_++;
}

StateId FoldNodes::intern(const Key& key) {
  const uint64_t hash = hashOf(key);
  const auto isKey = [&](StateId node) {
    return isSameWords(key.data(), keyOf(node).data(), width_);
  };
  if (const std::optional<StateId> known = index_.find(hash, isKey))
    return *known;
  budget_.reserve(index_.bytesToGrow());
  index_.add(hash, size_);
  return append(key);
}

} // namespace icm

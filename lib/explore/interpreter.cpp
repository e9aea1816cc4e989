#include "explore/interpreter.h"

#include "support/varint.h"

#include <algorithm>

namespace icm {

inline uint32_t Interpreter::cellOf(const FoldSlot& slot, uint64_t position) const {
  return slot.firstCell + ((registers[slot.content()] + position) & slot.ringMask);
}

inline uint64_t Interpreter::letterAt(const FoldSlot& slot, uint64_t position) const {
  return slot.isPacked() ? (registers[slot.content()] >> (position * slot.bits)) & slot.letterMask()
                         : cells[cellOf(slot, position)];
}

inline bool Interpreter::readsHead(const FoldMove& move) const {
  return registers[move.slot.length] != 0 && letterAt(move.slot, 0) == move.letter;
}

bool Interpreter::isEnabled(const FoldMove& move) const {
  for (const LengthBound& bound : plan_.boundsOf(move))
    if (registers[bound.length] > bound.limit)
      return false;
  const uint64_t length = registers[move.slot.length];
  if (move.action == Action::Read)
    return length - (readsHead(move) ? 1 : 0) <= move.limitAfterRead;
  for (uint64_t position = 0; move.action == Action::NotIn && position < length; ++position)
    if (letterAt(move.slot, position) == move.letter)
      return false;
  return true;
}

void Interpreter::fire(const FoldMove& move) {
  const FoldSlot& slot = move.slot;
  uint64_t& length = registers[slot.length];
  uint64_t& content = registers[slot.content()];
  if (move.action == Action::Write) {
    if (slot.isPacked())
      content |= uint64_t{move.letter} << (length * slot.bits);
    else
      cells[cellOf(slot, length)] = move.letter;
    ++length;
  } else if (move.action == Action::Read && readsHead(move)) {
    content = slot.isPacked() ? content >> slot.bits : content + 1;
    --length;
  }
  for (const LengthBound& cleared : plan_.clearsOf(move))
    registers[cleared.length] = registers[cleared.length + 1] = 0;
  ++registers[FoldPlan::Steps];
}

const FoldMove* Interpreter::stretchMove(StateId state) const {
  const std::span<const FoldMove> moves = plan_.movesFrom(state);
  if (moves.size() > FoldPlan::MaxMovesInStretch)
    return nullptr;
  const FoldMove* only = nullptr;
  for (const FoldMove& move : moves) {
    if (!isEnabled(move))
      continue;
    if (only != nullptr || !move.isSilent)
      return nullptr;
    only = &move;
  }
  return only;
}

[[gnu::flatten]] StateId Interpreter::runRegion(StateId state) {
  const uint32_t region = plan_.regionOf(state);
  while (const FoldMove* move = stretchMove(state)) {
    fire(*move);
    if (move->to <= state && (registers[FoldPlan::Steps] >= registers[FoldPlan::StepLimit] ||
                              fingerprint(move->to) == registers[FoldPlan::Watch]))
      return move->to | FoldPlan::Paused;
    state = move->to;
    if (plan_.regionOf(state) != region)
      break;
  }
  return state;
}

[[gnu::flatten]] const FoldMove* Interpreter::record(const FoldMove* move, size_t count,
                                                     std::vector<EdgeId>& edges) {
  edges.resize(count);
  for (EdgeId& edge : edges) {
    edge = move->edge;
    fire(*move);
    move = stretchMove(move->to);
  }
  return move;
}

uint64_t Interpreter::fingerprint(StateId state) const {
  uint64_t sum = state;
  for (const FoldSlot& slot : plan_.slots)
    sum += (registers[slot.length] << FoldPlan::LengthShift) +
           (slot.isPacked() ? registers[slot.content()] : 0);
  return sum;
}

std::span<const uint8_t> Interpreter::pack(StateId state) {
  key_.clear();
  appendVarint(key_, state);
  for (const FoldSlot& slot : plan_.slots) {
    const uint64_t length = registers[slot.length];
    appendVarint(key_, length);
    if (slot.isPacked()) {
      appendVarint(key_, registers[slot.content()]);
      continue;
    }
    const uint64_t perWord = 64 / slot.bits;
    for (uint64_t first = 0; first < length; first += perWord) {
      uint64_t word = 0;
      for (uint64_t position = std::min(length, first + perWord); position-- > first;)
        word = (word << slot.bits) | cells[cellOf(slot, position)];
      appendVarint(key_, word);
    }
  }
  return key_;
}

StateId Interpreter::unpack(std::span<const uint8_t> key) {
  const StateId state = takeVarint(key);
  for (const FoldSlot& slot : plan_.slots) {
    const uint64_t length = registers[slot.length] = takeVarint(key);
    registers[slot.content()] = slot.isPacked() ? takeVarint(key) : 0;
    const uint64_t perWord = 64 / slot.bits;
    for (uint64_t first = 0; !slot.isPacked() && first < length; first += perWord) {
      uint64_t word = takeVarint(key);
      for (uint64_t position = first; position < std::min(length, first + perWord); ++position) {
        cells[cellOf(slot, position)] = word & slot.letterMask();
        word >>= slot.bits;
      }
    }
  }
  return state;
}

void Interpreter::clearChannels() {
  std::fill(registers.begin() + FoldPlan::FirstSlot, registers.end(), 0);
}

} // namespace icm

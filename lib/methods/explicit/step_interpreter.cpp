#include "methods/explicit/step_interpreter.h"

namespace icm {
namespace {

uint32_t cellsUsedIn(uint64_t part, const StepCode::Channel& channel) {
  return ((std::bit_width(part) + channel.bits - 1) * channel.reciprocal) >> 16;
}

// After the exclusive or, a cell is zero where it held the letter. Only such a cell, or one above
// it, borrows in the subtraction.
bool occurs(uint32_t letter, const StepCode::Channel& channel, const uint64_t* configuration) {
  return std::ranges::any_of(channel.parts, [&](const BitField& part) {
    const uint64_t cells = part.of(configuration) ^ (letter * channel.ones);
    return ((cells - channel.ones) & ~cells & (channel.ones << (channel.bits - 1))) != 0;
  });
}

uint32_t push(const StepCode::Move& move, const StepCode::Channel& channel,
              const uint64_t* configuration, Delta& delta) {
  for (const BitField& part : channel.parts) {
    const uint64_t cells = part.of(configuration);
    if ((cells >> channel.lastShiftOf(part)) != 0)
      continue;
    delta.channelBits = uint64_t{move.letter}
                        << (part.shift + (cellsUsedIn(cells, channel) * channel.bits));
    delta.channelWord = part.word;
    return 1;
  }
  return StepCode::Overflow | move.channel;
}

uint32_t pop(const StepCode::Channel& channel, const uint64_t* configuration, Delta* deltas) {
  const size_t count = channel.parts.size();
  for (size_t index = 0;; ++index) {
    const BitField& part = channel.parts[index];
    const uint64_t cells = part.of(configuration);
    Delta& delta = deltas[index];
    delta.channelBits = (cells ^ (cells >> channel.bits)) << part.shift;
    delta.channelWord = part.word;
    if (index + 1 == count)
      return count;
    const uint64_t movingUp = channel.parts[index + 1].of(configuration) & lowBits(channel.bits);
    delta.channelBits ^= movingUp << channel.lastCellOf(part).shift;
    delta.goesOn = 1;
    deltas[index + 1] = {0, 0, 0, delta.stateWord, 0};
  }
}

} // namespace

uint32_t writeDeltas(const StepCode& code, const StepCode::Process& process,
                     const StepCode::Move& move, const uint64_t* configuration, Delta* deltas) {
  const auto word = static_cast<uint16_t>(process.state.word);
  *deltas = {0, move.stateBits, word, word, 0};
  switch (move.operation) {
  case StepCode::Operation::Push:
    return push(move, code.channels[move.channel], configuration, *deltas);
  case StepCode::Operation::Pop: return pop(code.channels[move.channel], configuration, deltas);
  case StepCode::Operation::RequireAbsent:
    return occurs(move.letter, code.channels[move.channel], configuration) ? 0 : 1;
  case StepCode::Operation::None: break;
  }
  return 1;
}

[[gnu::flatten]] uint32_t interpretSteps(const StepCode& code, const uint64_t* configuration,
                                         Delta* deltas) {
  uint32_t count = 0;
  uint32_t overflow = 0;
  forEachMove(code, configuration, [&](const auto& process, const auto& move) {
    const uint32_t written = writeDeltas(code, process, move, configuration, deltas + count);
    if (written < StepCode::Overflow)
      count += written;
    else if (overflow == 0)
      overflow = written;
  });
  return overflow != 0 ? overflow : count;
}

uint32_t lengthOf(const StepCode::Channel& channel, const uint64_t* configuration) {
  uint32_t length = 0;
  for (const BitField& part : channel.parts)
    length += cellsUsedIn(part.of(configuration), channel);
  return length;
}

} // namespace icm

#include "methods/explicit/layout.h"

#include <algorithm>

namespace icm {
namespace {

/// A field that has yet to get its place.
struct Request {
  BitField* field;
  unsigned bits;
};

void requestCells(PackedChannel& channel, PackedLetter lastLetter, unsigned wordBits,
                  std::vector<Request>& requests) {
  if (lastLetter == 0 || channel.cells == 0)
    return;
  channel.bits = std::bit_width(lastLetter);
  channel.reciprocal = ((1 << 16) / channel.bits) + 1;
  channel.perPart = std::max(wordBits / channel.bits, 1U);
  channel.parts.resize((channel.cells + channel.perPart - 1) / channel.perPart);
  for (uint32_t part = 0; part < channel.parts.size(); ++part)
    requests.push_back(
        {&channel.parts[part],
         std::min(channel.perPart, channel.cells - (part * channel.perPart)) * channel.bits});
}

uint32_t place(std::span<const Request> requests, unsigned bitsPerWord) {
  BitLayout layout(bitsPerWord);
  for (const auto& [field, bits] : requests)
    *field = layout.add(bits);
  return layout.wordCount();
}

} // namespace

void Footprint::addUse(ProcessId id, Action action, ChannelId channel) {
  const auto add = [&](std::vector<ProcessId>& users) {
    if (users.empty() || users.back() != id)
      users.push_back(id);
  };
  if (action != Action::Write)
    add(channels[channel].readers);
  if (action != Action::Read)
    add(channels[channel].writers);
}

uint32_t PackedChannel::find(const uint64_t* words, PackedLetter letter) const {
  uint32_t position = 0;
  for (const BitField& part : parts)
    for (uint64_t rest = part.of(words); rest != 0; rest >>= bits, ++position)
      if ((rest & first.mask) == letter)
        return position;
  return NoId;
}

void PackedChannel::eraseAnywhere(uint64_t* words, uint32_t position, uint32_t count) const {
  for (; count > 0; --count) {
    unsigned kept = position % perPart * bits;
    for (size_t index = position / perPart; index < parts.size(); ++index, kept = 0) {
      const uint64_t own = parts[index].of(words);
      const uint64_t movingUp =
          index + 1 < parts.size() ? parts[index + 1].of(words) & first.mask : 0;
      parts[index].set(words, (own & lowBits(kept)) | ((own >> bits) & ~lowBits(kept)) |
                                  (movingUp << ((perPart - 1) * bits)));
      if (movingUp == 0)
        break;
    }
  }
}

// Each process lies beside the channels that it writes, so a step changes few words. The words are
// filled evenly, so none has nearly as many values as there are configurations.
std::optional<Layout> layOut(const Footprint& footprint, const Room& room, const Rules& rules,
                             unsigned wordBits) {
  Layout layout{1, std::vector<std::vector<BitField>>(footprint.fields.size()),
                std::vector<PackedChannel>(footprint.channels.size())};
  std::vector<std::vector<ChannelId>> writtenBy(footprint.fields.size());
  for (ChannelId id = 0; id < layout.channels.size(); ++id) {
    layout.channels[id].cells = room.cells[id];
    layout.channels[id].hasCapacity = rules.hasCapacity(id);
    layout.channels[id].isAtCapacity = rules.isFull(id, room.cells[id]);
    layout.channels[id].faults = rules.faults[id];
    if (!footprint.channels[id].writers.empty())
      writtenBy[footprint.channels[id].writers[0]].push_back(id);
  }
  std::vector<Request> requests;
  for (ProcessId id = 0; id < footprint.fields.size(); ++id) {
    layout.fields[id].resize(footprint.fields[id].size());
    for (size_t index = 0; index < layout.fields[id].size(); ++index)
      requests.push_back({&layout.fields[id][index], footprint.fields[id][index]});
    for (const ChannelId channel : writtenBy[id])
      requestCells(layout.channels[channel], footprint.channels[channel].lastLetter, wordBits,
                   requests);
  }
  requests.push_back({&layout.extra, room.extraBits});
  requests.push_back({&layout.automaton, room.automatonBits});
  layout.width = place(requests, wordBits);
  if (layout.width > MaxPackedWords)
    return std::nullopt;
  unsigned bitsPerWord = wordBits / 2;
  while (place(requests, bitsPerWord) > layout.width)
    ++bitsPerWord;
  layout.width = place(requests, bitsPerWord);
  for (PackedChannel& channel : layout.channels)
    if (!channel.parts.empty()) {
      channel.front = channel.parts[0];
      channel.first = {channel.front.word, channel.front.shift, lowBits(channel.bits)};
      channel.isLong = channel.parts.size() > 1;
      if (channel.isAtCapacity)
        channel.lastOfCapacity = channel.cell(channel.cells - 1);
    }
  return layout;
}

} // namespace icm

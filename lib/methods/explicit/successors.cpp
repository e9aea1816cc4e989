#include "methods/explicit/successors.h"

#include "ir/run.h"
#include "support/budget.h"

namespace icm {

void Successors::makeRoom() {
  if (room_ > NoId / 4)
    throw Stopped("a configuration has more than 2^30 steps");
  const uint32_t room = (2 * room_) + 1;
  words_.resize(size_t{room} * width_);
  room_ = room;
}

void Successors::need(const std::vector<ProcessId>& users) const {
  if (menu->needs.empty() || menu->needs.back() != &users)
    menu->needs.push_back(&users);
}

void Successors::noteWrite(ChannelId id, uint32_t length) const {
  const PackedChannel& channel = channels_[id];
  const bool isFull = length == channel.cells && channel.isAtCapacity;
  need(footprint_.channels[id].writers);
  if (isFull)
    need(footprint_.channels[id].readers);
  if (!isFull || isLossy(channel))
    menu->growth = std::max(menu->growth, length + 1);
  noteEffect(!isFull && biasOf(id).needsFew, false);
}

void Successors::noteRead(ChannelId id, bool isEnabled) const {
  const PackedChannel& channel = channels_[id];
  need(footprint_.channels[id].readers);
  // A read may keep a block from giving way.
  if ((isLossy(channel) ? !isEnabled : channel.head(source_) == 0) ||
      (footprint_.hasBlocks && channel.hasCapacity))
    need(footprint_.channels[id].writers);
  noteEffect(isEnabled && biasOf(id).needsMany, false);
}

void Successors::noteFault(uint32_t position) const {
  if (steps == nullptr)
    return;
  steps->resize(count_);
  steps->back().fault = position;
}

void Successors::describe(size_t first, const PackedStep& step) const {
  steps->resize(count_);
  for (PackedStep& own : std::span(*steps).subspan(first))
    own = {step.mover, step.label, step.edge, own.fault, false, own.overflows};
}

void Successors::writeToFull(ChannelId id, PackedLetter letter) {
  const PackedChannel& channel = channels_[id];
  if (!channel.isAtCapacity && listsMoves) {
    copySource();
    if (steps != nullptr) {
      steps->resize(count_);
      steps->back().overflows = true;
    }
    return;
  }
  if (!channel.isAtCapacity) {
    shortage.channels.insert(id);
    hasSureStep = true;
    return;
  }
  for (uint32_t position = 0; isLossy(channel) && position < channel.cells; ++position) {
    if (repeatsLetter(channel, position))
      continue;
    uint64_t* target = copySource();
    channel.erase(target, position, 1);
    channel.cell(channel.cells - 1).set(target, letter);
    noteFault(position);
  }
}

void Successors::addLosses() {
  for (ChannelId id = 0; id < footprint_.channels.size(); ++id) {
    const PackedChannel& channel = channels_[id];
    const uint32_t length = channel.faults == Faults::Lossy ? channel.lengthIn(source_) : 0;
    for (uint32_t position = 0; position < length; ++position) {
      if (repeatsLetter(channel, position))
        continue;
      channel.erase(copySource(), position, 1);
      if (steps != nullptr)
        steps->push_back({NoId, {Action::Skip, id}, NoId, position, true});
    }
  }
}

bool Successors::mayRead(ChannelId id, PackedLetter letter) {
  const PackedChannel& channel = channels_[id];
  if (inserts(id) || (isLossy(channel) ? channel.find(source_, letter) != NoId
                                       : letter != 0 && channel.head(source_) == letter))
    return true;
  noteBlockedRead(id);
  return false;
}

void Successors::readAnyhow(ChannelId id, PackedLetter letter) {
  const PackedChannel& channel = channels_[id];
  const bool isHead = letter != 0 && channel.head(source_) == letter;
  uint32_t position = isHead ? 0 : NoId;
  if (!isHead && isLossy(channel))
    position = channel.find(source_, letter);
  if (menu != nullptr)
    noteRead(id, position != NoId);
  if (position != NoId)
    channel.erase(copySource(), 0, position + 1);
  if (inserts(id) && (!isHead || keepsHeads_ || biasOf(id).needsMany)) {
    copySource();
    if (isHead || listsMoves)
      noteFault(Fault::Insertion);
  }
  if (channel.faults != Faults::Lossy)
    hasSureStep = hasSureStep || isHead || inserts(id);
  else if (position != NoId)
    lastLossyRead = id;
}

void Successors::test(const PackedLabel& label) {
  const PackedChannel& channel = channels_[label.channel];
  if (menu != nullptr) {
    need(footprint_.channels[label.channel].readers);
    need(footprint_.channels[label.channel].writers);
    noteEffect(biasOf(label.channel).needsMany, false);
  }
  const auto obstacleIn = [&](const uint64_t* words) {
    if (label.action == Action::NotIn)
      return channel.find(words, label.letter);
    return channel.head(words) != 0 ? 0 : NoId;
  };
  const bool passes = obstacleIn(source_) == NoId;
  hasSureStep = hasSureStep || passes;
  if (!passes && !isLossy(channel))
    return;
  uint64_t* target = copySource();
  for (uint32_t position = 0; (position = obstacleIn(target)) != NoId;)
    channel.erase(target, position, 1);
}

} // namespace icm

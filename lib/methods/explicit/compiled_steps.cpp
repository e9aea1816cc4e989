#include "methods/explicit/compiled_steps.h"

#include "unfold/unfolder.h"

namespace icm {

using Op = Instruction::Kind;

CompiledSteps::CompiledSteps(const System& system, ProcessId id, const FrameShape& shape,
                             const FramePacker& packer, Tells tells)
    : system_(system), id_(id), instructions_(system.processes[id].code.instructions),
      shape_(shape), packer_(packer), tells_(std::move(tells)), source_(shape.size),
      opened_(shape.size), inside_(shape.size), target_(shape.size) {}

bool CompiledSteps::differ(const int64_t* a, const int64_t* b) const {
  return a[Frame::Mark] != b[Frame::Mark] ||
         std::ranges::any_of(shape_.watchedCells,
                             [&](uint32_t cell) { return a[cell] != b[cell]; });
}

void CompiledSteps::emit(const PackedLabel& label, const int64_t* target) {
  const auto pack = [&](uint64_t* words) {
    packer_.pack(target, words);
    return true;
  };
  if (out_->add(label, id_, NoId, pack) && out_->menu != nullptr && differ(source_.data(), target))
    out_->noteEffect(tells_(source_.data(), target), false);
}

bool CompiledSteps::addChannelSteps(int64_t* frame, bool hasChanged) {
  if (function_(frame, Frame::Query) != Stepping::Done)
    return false;
  const Action action = instructionOf(frame).action;
  const ChannelId channel = frame[Frame::Channel];
  bool isDone = true;
  bool isCopied = false;
  const auto take = [&](PackedLetter letter) {
    if (!std::exchange(isCopied, true))
      copy(frame, target_.data());
    const Stepping result = function_(target_.data(), static_cast<int64_t>(letter - 1));
    if (result == Stepping::Blocked)
      return;
    isCopied = false;
    if (result != Stepping::Done || (hasChanged && differ(frame, target_.data())))
      isDone = false;
    else
      emit({action, channel, action == Action::Empty ? 0 : letter}, target_.data());
  };
  if (const int64_t message = frame[Frame::Message]; message != Frame::AnyMessage) {
    if (action != Action::Read || out_->mayRead(channel, message + 1))
      take(message + 1);
    return isDone;
  }
  out_->noteBlockedRead(channel);
  if (!out_->inserts(channel)) {
    out_->forEachReadable(channel, take);
    return isDone;
  }
  const uint64_t count = valueCount(*system_.channels[channel].message);
  for (PackedLetter letter = 1; letter <= count && count <= MaxListedMessages; ++letter)
    take(letter);
  return isDone && count <= MaxListedMessages;
}

bool CompiledSteps::tryBranch() {
  bool hasChanged = differ(source_.data(), opened_.data());
  int64_t* frame = opened_.data();
  if (instructionOf(frame).kind < Op::Choose &&
      frame[Frame::OpenChoices] > source_[Frame::OpenChoices]) {
    // It rests here only to show a change. A second before the channel step would make an echo.
    frame = inside_.data();
    copy(opened_.data(), frame);
    if (hasChanged || function_(frame, 0) != Stepping::Done)
      return false;
    hasChanged = differ(opened_.data(), frame);
  }
  const Op kind = instructionOf(frame).kind;
  if (frame[Frame::OpenChoices] > source_[Frame::OpenChoices] && kind != Op::Stop)
    return kind == Op::ChannelStep && addChannelSteps(frame, hasChanged);
  emit({}, opened_.data());
  return true;
}

bool CompiledSteps::addBranches() {
  const auto count = std::ssize(instructionOf(source_.data()).targets);
  Stepping result = Stepping::Done;
  for (int64_t branch = 0; branch < count; ++branch) {
    if (result != Stepping::Blocked)
      copy(source_.data(), opened_.data());
    result = function_(opened_.data(), branch);
    if (result != Stepping::Blocked && (result != Stepping::Done || !tryBranch()))
      return false;
  }
  return true;
}

[[gnu::flatten]] bool CompiledSteps::add(ProcessFunction function, const uint64_t* words,
                                         Successors& out) {
  function_ = function;
  out_ = &out;
  const Op kind = instructions_[packer_.addressIn(words)].kind;
  packer_.unpack(words, source_.data());
  if (kind == Op::Choose)
    return addBranches();
  if (kind == Op::ChannelStep)
    return addChannelSteps(source_.data(), false);
  copy(source_.data(), target_.data());
  if (function(target_.data(), 0) != Stepping::Done)
    return false;
  emit({}, target_.data());
  return true;
}

} // namespace icm

// The channels' half of the successor function. A Stepper says which steps the processes would
// take, and this makes the configurations that those lead to, under each fault model.
//
// It takes the dominant steps of ir/faults.h. A write to a full lossy channel has one for each
// message that may make room, since none of those dominates the others.
#pragma once

#include "ir/agents.h"
#include "methods/explicit/layout.h"

#include <set>

namespace icm {

struct PackedLabel {
  Action action = Action::Skip;
  ChannelId channel = 0;
  PackedLetter letter = 0;

  bool operator==(const PackedLabel&) const = default;
};

/// What one process can do in a configuration, as partial-order reduction needs to know it.
struct Menu {
  size_t first = 0; ///< Its successors.
  size_t count = 0;
  /// The processes that could enable or disable one of its steps, or fail to commute with it.
  std::vector<const std::vector<ProcessId>*> needs;
  std::vector<ProcessId> partners;
  bool hasSureStep = false; ///< One that no loss can take away.
  bool isVisible = false;
  bool endsRun = false; ///< So others may have to move first, even if they commute with it.
  bool holdsRun =
      false; ///< A step leaves it in the middle of an atomic block, which stops all others.
  uint32_t growth = 0; ///< The greatest length that a step gives a channel by writing.
};

/// A step, as a witness needs to know it.
struct PackedStep {
  ProcessId mover = NoId;
  PackedLabel label;
  EdgeId edge = NoId;            ///< If the process is a graph.
  std::optional<uint32_t> fault; ///< As Fault::position.

  // The rest is for a search of every move (Aim::Kind::Moves).
  bool isLoss = false;    ///< Then it is no step: it has just a channel and a fault.
  bool overflows = false; ///< It writes a message for which the layout has no room.
  /// Unless the process is a graph: its message, as Subject::spell() takes it, and its branches.
  uint64_t message = 0;
  FairBranches branches;
  bool holdsRun = false; ///< As in Agent.

  std::vector<ChannelId> losses; ///< Of heads, which a timeout needs first.
  /// Of a Schedule: the rules that were taken along with `edge`, each with its label.
  std::vector<std::pair<EdgeId, PackedLabel>> sequel;

  bool operator==(const PackedStep&) const = default;
  template <class Hash>
  friend Hash AbslHashValue(Hash hash, const PackedStep& step) { // NOLINT(*-identifier-naming)
    return Hash::combine(std::move(hash), step.mover, step.label.channel, step.edge,
                         step.fault.value_or(0), step.message, step.branches);
  }
};

/// The parts of a Room that were too small for some step, which is then left out.
struct Shortage {
  [[nodiscard]] bool isAny() const { return ofExtra || !channels.empty(); }
  void add(const Shortage& more) {
    channels.insert(more.channels.begin(), more.channels.end());
    ofExtra = ofExtra || more.ofExtra;
  }

  std::set<ChannelId> channels;
  bool ofExtra = false;
};

/// How a goal depends on the length of a channel.
struct LengthBias {
  bool needsMany = false; ///< To take a message out may make it false.
  bool needsFew = false;  ///< To put one in may, and no loss can make up for that.
};

class Successors {
public:
  /// If it `keepsHeads`, an inserted message may be read even where the head would do.
  Successors(const Layout& layout, const Footprint& footprint, bool keepsHeads)
      : channels_(layout.channels.data()), footprint_(footprint), width_(layout.width),
        keepsHeads_(keepsHeads) {}

  /// Unless it `loses`, lossy channels act as perfect ones.
  void start(const uint64_t* source, bool loses = true) {
    source_ = source;
    loses_ = loses;
    count_ = 0;
    hasSureStep = hasTimeout = false;
    lastLossyRead = NoId;
  }
  [[nodiscard]] size_t size() const { return count_; }
  [[nodiscard]] const uint64_t* operator[](size_t index) const { return &words_[index * width_]; }

  /// Adds the outcomes of a step, if the channel allows it, and says whether there are any. `move`
  /// is given the words of each, puts the processes in their new states, and says whether they fit.
  template <class Move>
  bool add(const PackedLabel& label, ProcessId mover, EdgeId edge, Move move) {
    const uint32_t first = count_;
    useChannel(label);
    if (count_ == first)
      return false;
    for (size_t index = first; index < count_; ++index)
      if (!move(&words_[index * width_])) {
        shortage.ofExtra = true;
        count_ = first;
      }
    if (steps != nullptr)
      describe(first, {mover, label, edge});
    return count_ > first;
  }

  /// Adds each distinct loss of one message.
  void addLosses();

  /// Whether reads of the channel may take any letter at all.
  [[nodiscard]] bool inserts(ChannelId channel) const {
    return channels_[channel].faults == Faults::Insertion;
  }
  /// Visits each letter that a read can take from the channel without an insertion.
  template <class Visit>
  void forEachReadable(ChannelId id, Visit visit) const {
    const PackedChannel& channel = channels_[id];
    const uint32_t count = isLossy(channel) ? channel.lengthIn(source_) : 0;
    if (const PackedLetter head = channel.head(source_); head != 0)
      visit(head);
    for (uint32_t position = 1; position < count; ++position)
      if (const PackedLetter letter = channel.cell(position).of(source_);
          channel.find(source_, letter) == position)
        visit(letter);
  }
  /// For a process that may read some letter that forEachReadable() does not visit.
  void noteBlockedRead(ChannelId id) {
    if (menu != nullptr)
      noteRead(id, false);
  }
  /// Whether add() would allow this read. If not, it is noted as blocked.
  bool mayRead(ChannelId id, PackedLetter letter);
  /// The same for any write.
  [[nodiscard]] bool mayWrite(ChannelId id) const {
    const PackedChannel& channel = channels_[id];
    if (channel.lastOfCapacity.of(source_) == 0 || isLossy(channel))
      return true;
    if (menu != nullptr)
      noteWrite(id, channel.cells);
    return false;
  }
  /// For a step that add() has allowed.
  void noteEffect(bool isVisible, bool endsRun) const {
    if (menu != nullptr) {
      menu->isVisible = menu->isVisible || isVisible;
      menu->endsRun = menu->endsRun || endsRun;
    }
  }

  /// The same, if it ends in the middle of an atomic block.
  void noteHold() const {
    if (menu != nullptr)
      menu->holdsRun = true;
  }
  /// For a write that goes with such a step, and finds `length` messages.
  void noteLaterWrite(ChannelId id, uint32_t length) const {
    if (menu != nullptr)
      noteWrite(id, length);
  }
  /// Takes back all that came after the first `count`.
  void truncate(size_t count) {
    count_ = count;
    if (steps != nullptr)
      steps->resize(count);
  }

  Menu* menu = nullptr;                     ///< If set, it learns about the steps.
  std::vector<PackedStep>* steps = nullptr; ///< If set, it has an entry for each successor.
  bool hastens = false;                     ///< See tables.h.
  /// For Aim::Kind::Moves. A write that finds no room is then no shortage: it is taken, and its
  /// message left out. And each insertion is listed as a fault.
  bool listsMoves = false;
  std::span<const LengthBias> biases; ///< For each channel, or empty if none is measured.
  Shortage shortage;
  bool takesTimeouts = false; ///< Only for a source that has no other step.
  bool hasSureStep = false;
  bool hasTimeout = false; ///< Whether or not it was taken.
  ChannelId lastLossyRead = NoId;

private:
  [[nodiscard]] bool isLossy(const PackedChannel& channel) const {
    return channel.faults == Faults::Lossy && loses_;
  }

  [[nodiscard]] LengthBias biasOf(ChannelId id) const {
    return biases.empty() ? LengthBias() : biases[id];
  }

  /// Then its loss leaves the same as that of the one before.
  [[nodiscard]] bool repeatsLetter(const PackedChannel& channel, uint32_t position) const {
    return position > 0 &&
           channel.cell(position).of(source_) == channel.cell(position - 1).of(source_);
  }

  uint64_t* copySource() {
    if (count_ == room_)
      makeRoom();
    uint64_t* target = &words_[size_t{count_++} * width_];
    copyWords(source_, target, width_);
    return target;
  }

  void useChannel(const PackedLabel& label) {
    if (label.action == Action::Write) {
      write(label.channel, label.letter);
    } else if (label.action == Action::Read) {
      read(label.channel, label.letter);
    } else if (label.action == Action::Skip) {
      copySource();
      hasSureStep = true;
    } else if (label.action == Action::Timeout) {
      hasTimeout = true;
      if (takesTimeouts)
        copySource();
    } else {
      test(label);
    }
  }

  void write(ChannelId id, PackedLetter letter) {
    const PackedChannel& channel = channels_[id];
    const uint32_t length = channel.lengthIn(source_);
    if (menu != nullptr)
      noteWrite(id, length);
    if (length < channel.cells) {
      channel.push(copySource(), length, letter);
      hasSureStep = true;
    } else if (!channel.isAtCapacity || isLossy(channel)) {
      writeToFull(id, letter);
    }
  }

  void read(ChannelId id, PackedLetter letter) {
    const PackedChannel& channel = channels_[id];
    if (channel.faults != Faults::Perfect || menu != nullptr) {
      readAnyhow(id, letter);
    } else if (letter != 0 && channel.head(source_) == letter) {
      channel.erase(copySource(), 0, 1);
      hasSureStep = true;
    }
  }

  [[gnu::noinline]] void writeToFull(ChannelId id, PackedLetter letter);
  [[gnu::noinline]] void readAnyhow(ChannelId id, PackedLetter letter);
  [[gnu::noinline]] void test(const PackedLabel& label);
  [[gnu::noinline]] void makeRoom();
  void need(const std::vector<ProcessId>& users) const;
  [[gnu::noinline]] void noteWrite(ChannelId id, uint32_t length) const;
  [[gnu::noinline]] void noteRead(ChannelId id, bool isEnabled) const;
  /// For the successor that was added last.
  void noteFault(uint32_t position) const;
  [[gnu::noinline]] void describe(size_t first, const PackedStep& step) const;

  const PackedChannel* channels_;
  const Footprint& footprint_;
  // These are no 64-bit numbers, so that the compiler knows that writing a word leaves them alone.
  uint32_t width_;
  uint32_t count_ = 0;
  uint32_t room_ = 0;
  bool keepsHeads_;
  bool loses_ = true;
  const uint64_t* source_ = nullptr;
  std::vector<uint64_t> words_;
};

} // namespace icm

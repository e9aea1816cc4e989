// Shows that a run with a fault blocks before it can give a wrong answer, fail or go on for ever.
//
// Faults are put off until a step needs them, which loses no run. After the first one, the messages
// are forgotten: a read may get any. The cursor goes on counting steps, and one fact is kept.
//  - After an insertion, the channel holds one message more than the cursor says, at least. So
//    `test c empty` blocks, and so do occurrence tests for all that this message may be.
//  - After a loss it holds one fewer, at least. So the read of its last message blocks, unless the
//    sweep has written a message that will do.
#pragma once

#include "methods/induction/cursor.h"

#include <absl/container/flat_hash_map.h>

namespace icm {

class FaultySweeps {
public:
  FaultySweeps(const IdealMachine& machine, const NumeralProof& setting, Budget& budget)
      : machine_(machine), setting_(setting), budget_(budget) {}

  /// A fault lets `edge` be taken, and the cursor is then at `after`. `suspects` are as in Node.
  /// `isZero` says whether the value is zero when the call has returned, if that is known.
  void addFault(const Edge& edge, const Cursor& after, const std::vector<MessageId>& suspects,
                std::optional<bool> isZero);
  /// Follows all that were added. Throws Obstacle unless they are harmless.
  void follow();

private:
  struct Node {
    StateId state;
    Cursor cursor;
    const Edge* fault; ///< Only the first that leads here is kept, for the obstacle.
    /// A set of messages: what the extra one may be or, after a loss, what this sweep has written.
    uint32_t suspects;
    bool isInSweepOfFault; ///< Later reads may take that one, and leave another.
    std::optional<bool> isZero;
    uint32_t sweeps = 0;

    [[nodiscard]] ChannelId channel() const { return fault->label.channel; }
  };

  uint32_t idOf(std::vector<MessageId> messages);
  uint32_t add(Node node, Location at);
  void addColumns(const Node& node);
  /// Makes `node` the one after `edge`. False if that blocks.
  bool take(const Edge& edge, Node& node);
  bool takeSignal(Signal signal, const Edge& edge, Node& node) const;
  bool takeAfterInsertion(const Label& label, Node& node);
  bool takeAfterLoss(const Label& label, Node& node);
  [[nodiscard]] bool loses(ChannelId channel) const {
    return machine_.vocabulary().channels[channel].faults == Faults::Lossy;
  }
  [[noreturn]] void fail(const Node& node, std::string_view outcome) const;

  const IdealMachine& machine_;
  const NumeralProof& setting_;
  Budget& budget_;
  std::vector<Node> nodes_;
  absl::flat_hash_map<std::pair<Cursor, std::array<uint32_t, 6>>, uint32_t> ids_;
  /// The first stands for any message that the machine writes to the channel.
  std::vector<std::vector<MessageId>> sets_{{}};
};

/// No call may take more.
constexpr uint32_t MostSweeps = 32;

} // namespace icm

// A forward invariant for lossy channels: in each control state, which letters a channel may hold,
// and which may stand behind which. It keeps the backward search from contents that no run has.
//
//   q0 -> q0 : c!a, q0 -> q1 : c!b, q1 -> q1 : c!b     in q1, no a stands behind a b
#pragma once

#include "ir/faults.h"
#include "support/sequence_table.h"

namespace icm {

class LetterOrder {
public:
  static constexpr uint64_t AnyLetter = ~uint64_t{0};

  LetterOrder(const Graph& graph, Budget& budget);

  /// False only if no run has this configuration, or one above it.
  [[nodiscard]] bool admits(StateId state, const Contents& contents) const;
  /// The same, a message at a time. It takes those that may come next, as bits, from AnyLetter to
  /// those that may stand behind `message`. Nothing if it may not come.
  [[nodiscard]] std::optional<uint64_t> allowedBehind(StateId state, ChannelId channel,
                                                      uint64_t allowed, MessageId message) const;
  [[nodiscard]] bool isReached(StateId state) const { return isReached_[state]; }
  /// The letters that some edge writes to `channel`.
  [[nodiscard]] std::vector<MessageId> lettersOf(ChannelId channel) const;

private:
  /// The letters that may occur, and then for each letter those that may stand behind it. Past 64
  /// letters, several share a bit.
  using Table = std::vector<uint64_t>;
  struct Channel {
    ChannelId id;
    std::vector<MessageId> letters;

    /// NoId for a letter that is never written.
    [[nodiscard]] uint32_t bitOf(MessageId message) const;
  };

  [[nodiscard]] size_t indexOf(ChannelId channel) const;
  [[nodiscard]] bool narrow(StateId state, size_t index, uint64_t& allowed,
                            MessageId message) const;
  /// NoId if the step is blocked.
  uint32_t tableAfter(const Label& label, uint32_t before);
  /// Whether the target's tables have grown.
  bool flowAlong(const Edge& edge);

  Budget& budget_;
  std::vector<Channel> channels_;
  SequenceTable<uint64_t> tables_;
  std::vector<bool> isReached_;
  std::vector<uint32_t> tableOf_; ///< For each state, one for each of `channels_`.
  Table table_;
};

} // namespace icm

// Regular sets of channel contents, and what a step does to one.
//
// The contents of all channels are one word, with a separator before, between and after them, so a
// set can relate channels to each other: `| a* | b |` or `| a a | |`.
//
// A lossy channel loses a message as it is written, or never. That reaches the same contents as
// losing it later would.
#pragma once

#include "methods/order/stuck.h"
#include "support/dfa/dfa.h"

#include <absl/container/flat_hash_map.h>
#include <absl/container/node_hash_map.h>

namespace icm {

using SetId = uint32_t;

enum class Direction : uint8_t { Forwards, Backwards };

class ContentSets {
public:
  static constexpr SetId Nothing = 0;

  /// The sets hold only letters that `graph` writes. A capacity is ignored.
  ContentSets(const Graph& graph, const Rules& rules, Budget& budget);

  /// The set in which each channel holds what `addWords` puts between two states.
  SetId productOf(const std::function<void(Nfa&, ChannelId, uint32_t from, uint32_t to)>& addWords);
  SetId allEmpty();
  /// The contents that meet each of `blockages`, but for being full.
  SetId blocked(std::span<const Blockage> blockages);

  /// The contents after a step from one in `set`, or before a step to one.
  SetId step(SetId set, const Label& label, Direction direction);
  SetId unite(SetId a, SetId b);
  SetId intersect(SetId a, SetId b);
  SetId subtract(SetId a, SetId b);

  /// Those that are written to `channel`.
  [[nodiscard]] Word messagesOf(ChannelId channel) const { return layerOf(channel).messages; }
  [[nodiscard]] Letter letterOf(ChannelId channel, MessageId message) const {
    return layerOf(channel).letterOf(message);
  }
  /// NoId for a separator.
  [[nodiscard]] MessageId messageOf(Letter letter) const;

  SetId intern(Dfa dfa);
  [[nodiscard]] const Dfa& operator[](SetId set) const { return *sets_[set]; }
  /// For each state of a set's automaton, how many separators lead to it.
  [[nodiscard]] std::vector<uint32_t> layersOf(SetId set) const;

private:
  /// A channel has the letters between its two separators.
  struct Layer {
    Letter open;
    Letter close;
    std::vector<MessageId> messages;

    /// NoId for a message that is never written.
    [[nodiscard]] Letter letterOf(MessageId message) const;
  };
  using Key = std::tuple<SetId, uint32_t, uint32_t, uint32_t>;

  [[nodiscard]] const Layer& layerOf(ChannelId channel) const;
  [[nodiscard]] Nfa stepped(const Dfa& dfa, const Label& label, Direction direction) const;
  template <class Compute>
  SetId remembered(const Key& key, Compute compute);

  const Rules& rules_;
  Budget& budget_;
  std::vector<ChannelId> channels_;
  std::vector<Layer> layers_;
  std::vector<bool> isSeparator_;
  absl::node_hash_map<Dfa, SetId> ids_;
  std::vector<const Dfa*> sets_;
  absl::flat_hash_map<Key, SetId> results_;
};

} // namespace icm

// The configurations that a fold stores, each as a *key* of a few words. A packed channel is in the
// key, with a 1 above its last letter. The content of a ring is stored once, and keys share it.
#pragma once

#include "methods/insertion/fold/folded_channels.h"
#include "support/sequence_table.h"

namespace icm {

class FoldNodes {
public:
  using Key = std::vector<uint64_t>;

  FoldNodes(const FoldPlan& plan, Budget& budget);

  /// Keys are equal just if the configurations are.
  void pack(StateId state, const FoldedChannels& channels, Key& key);
  /// Gives the node's state.
  StateId unpack(StateId node, FoldedChannels& channels) const;

  StateId intern(const Key& key);
  /// For a key that will never be looked up.
  StateId append(const Key& key);
  /// Frees what only intern() needs.
  void dropIndex() { index_ = {}; }

  [[nodiscard]] uint32_t size() const { return size_; }
  [[nodiscard]] StateId stateOf(StateId node) const { return state_.of(keyOf(node).data()); }

  static uint64_t hashOf(std::span<const uint64_t> key) {
    uint64_t hash = 0;
    for (const uint64_t word : key)
      hash = scramble(hash ^ word);
    return hash;
  }

private:
  [[nodiscard]] std::span<const uint64_t> keyOf(StateId node) const {
    return {keys_.data() + (size_t{node} * width_), width_};
  }
  uint32_t internRing(uint32_t slot, const FoldedChannels& channels);

  const FoldPlan& plan_;
  Budget& budget_;
  BitField state_;
  std::vector<BitField> fields_; ///< For each slot.
  uint32_t width_ = 0;
  uint32_t size_ = 0;
  BigArray<uint64_t> keys_;
  IdIndex index_;
  SequenceTable<uint64_t> rings_; ///< The length, and then the letters.
  std::vector<uint64_t> ring_;
};

} // namespace icm

// Gives a configuration of many words a *key* of one (tree compression, as in LTSmin). Each word is
// numbered, each pair of numbers is numbered, and so on up to the last pair, which is the key.
// Configurations share their parts, so these tables stay far smaller than the set of keys. A step
// changes a word or two, and only the nodes above those are looked up again.
#pragma once

#include "methods/engine/step_code.h"
#include "methods/explicit/step_planner.h"
#include "methods/explicit/word_table.h"

#include <array>

namespace icm {

class KeyTree {
public:
  /// A configuration, with the numbers of its parts. Node 1 is the root, and the children of node n
  /// are 2n and 2n + 1. The words are the nodes from `width` on.
  struct Opened {
    std::array<uint64_t, MaxPackedWords> words{};
    std::array<uint32_t, size_t{2} * MaxPackedWords> ids{};
  };

  explicit KeyTree(uint32_t width) : width_(width), tables_(size_t{2} * width) {}

  void open(uint64_t key, Opened& opened) const {
    if (width_ == 1)
      opened.words[0] = key;
    else
      openTree(key, opened);
  }
  uint64_t keyOf(const uint64_t* words);

  /// The key after the step that starts at `delta`, which is moved on to the next step.
  uint64_t keyAfter(const Opened& source, const Delta*& delta) {
    if (width_ > 1)
      return treeKeyAfter(source, delta);
    uint64_t key = source.words[0];
    do
      key ^= delta->channelBits ^ delta->stateBits;
    while ((delta++)->goesOn != 0);
    return key;
  }

  /// Only while no other thread is using the tree.
  void dropOldTables();

private:
  void openTree(uint64_t key, Opened& opened) const;
  uint64_t treeKeyAfter(const Opened& source, const Delta*& delta);
  /// `changed` has a bit for each word of `words` that differs from that of `source`.
  uint64_t keyOf(const Opened& source, const uint64_t* words, uint64_t changed);

  uint32_t width_;
  std::vector<WordTable> tables_; ///< For each node.
};

} // namespace icm

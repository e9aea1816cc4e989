// Gives a configuration of many words a *key* of one (tree compression, as in LTSmin). Each word is
// numbered, each pair of numbers is numbered, and so on up to the last pair, which is the key.
// Configurations share their parts, so these tables stay far smaller than the set of keys. A step
// changes a word or two, and only the nodes above those are looked up again.
#pragma once

#include "methods/explicit/word_table.h"

#include <array>

namespace icm {

/// Some that lie one after another.
class Configurations {
public:
  Configurations(const uint64_t* words, size_t count, size_t width)
      : words_(words), count_(count), width_(width) {}

  [[nodiscard]] size_t size() const { return count_; }
  const uint64_t* operator[](size_t index) const { return words_ + (index * width_); }
  [[nodiscard]] std::span<const uint64_t> words() const { return {words_, size() * width_}; }
  /// Up to `count` of them.
  [[nodiscard]] Configurations part(size_t first, size_t count) const {
    return {(*this)[first], std::min(count, size() - first), width_};
  }

private:
  const uint64_t* words_;
  // So small, it is passed in registers.
  uint32_t count_;
  uint32_t width_;
};

class KeyTree {
public:
  // The children of node n are 2n and 2n + 1. The words are the nodes from `width` on.
  static constexpr uint32_t Root = 1;
  static constexpr std::array<uint32_t, 2> Halves{2, 3};

  /// A configuration, with the numbers of its parts.
  struct Opened {
    explicit Opened(uint32_t width) : words(width), ids(size_t{2} * width), newIds(ids) {}

    std::vector<uint64_t> words;
    std::vector<uint32_t> ids; ///< All zero until it has been opened.
    std::vector<uint32_t> newIds;
  };

  explicit KeyTree(uint32_t width) : width_(width), tables_(width == 1 ? 0 : size_t{2} * width) {}

  void open(uint64_t key, Opened& opened) const {
    if (width_ == 1)
      opened.words[0] = key;
    else
      openTree(key, opened);
  }
  void prefetch(uint64_t key) const {
    if (width_ > 1) {
      tables_[2].prefetch(key >> 32);
      tables_[3].prefetch(key);
    }
  }
  /// It is quick if `words` are much like those that are opened.
  uint64_t keyOf(const uint64_t* words, Opened& near) {
    return width_ == 1 ? words[0] : treeKeyOf(words, near);
  }
  uint64_t keyOf(const uint64_t* words) {
    Opened none(width_);
    return keyOf(words, none);
  }
  /// Calls `visit` with the index and the key of each. Their lookups overlap.
  template <class Visit>
  void forEachKey(Configurations all, Visit visit) {
    for (size_t index = 0; width_ == 1 && index < all.size(); ++index)
      visit(index, *all[index]);
    std::vector<uint32_t> ids;
    for (size_t first = 0; width_ > 1 && first < all.size(); first += WordTable::MostAtOnce) {
      const Configurations some = all.part(first, WordTable::MostAtOnce);
      internParts(some, ids);
      for (size_t index = 0; index < some.size(); ++index)
        visit(first + index, pairAt(Root, index, some.size(), ids.data()));
    }
  }
  [[nodiscard]] bool isBelow(uint32_t word, uint32_t node) const {
    uint32_t above = width_ + word;
    while (above > node)
      above /= 2;
    return above == node;
  }

  // These two are only for while no other thread is using the tree.
  [[nodiscard]] uint32_t partsAt(uint32_t node) const { return tables_[node].size(); }
  void dropOldTables();

private:
  void openTree(uint64_t key, Opened& opened) const;
  uint64_t treeKeyOf(const uint64_t* words, Opened& near);
  /// `ids` gets a row for each node, with a number for each of them.
  void internParts(Configurations some, std::vector<uint32_t>& ids);
  /// Of the children of `node`, in such rows of `count` numbers.
  static uint64_t pairAt(size_t node, size_t index, size_t count, const uint32_t* ids) {
    return uint64_t{ids[(2 * node * count) + index]} << 32 |
           ids[(((2 * node) + 1) * count) + index];
  }

  uint32_t width_;
  std::vector<WordTable> tables_; ///< For each node.
};

} // namespace icm

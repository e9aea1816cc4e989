#include "methods/explicit/key_tree.h"

namespace icm {

void KeyTree::openTree(uint64_t key, Opened& opened) const {
  uint32_t* ids = opened.ids.data();
  for (size_t node = 1; node < width_; ++node) {
    const uint64_t pair = node == 1 ? key : tables_[node][ids[node]];
    ids[2 * node] = pair >> 32;
    ids[(2 * node) + 1] = pair;
  }
  for (uint32_t word = 0; word < width_; ++word)
    opened.words[word] = tables_[width_ + word][ids[width_ + word]];
}

uint64_t KeyTree::treeKeyOf(const uint64_t* words, Opened& near) {
  const size_t width = width_;
  const uint32_t* old = near.ids.data();
  uint32_t* ids = near.newIds.data();
  const bool isOpened = old[width] != 0;
  for (size_t word = 0; word < width; ++word)
    ids[width + word] = isOpened && words[word] == near.words[word]
                            ? old[width + word]
                            : tables_[width + word].intern(words[word]);
  const auto pairBelow = [](const uint32_t* all, size_t node) {
    return uint64_t{all[2 * node]} << 32 | all[(2 * node) + 1];
  };
  for (size_t node = width - 1; node > 1; --node) {
    const uint64_t pair = pairBelow(ids, node);
    ids[node] = pair == pairBelow(old, node) ? old[node] : tables_[node].intern(pair);
  }
  return pairBelow(ids, 1);
}

[[gnu::flatten]] uint64_t KeyTree::nextKeyOf(Configurations all, size_t index, Opened& last) {
  if (index + LookAhead < all.size())
    for (uint32_t word = 0; word < width_; ++word) {
      tables_[width_ + word].prefetchSlot(all[index + LookAhead][word]);
      tables_[width_ + word].prefetchWord(all[index + (LookAhead / 2)][word]);
    }
  const uint64_t key = treeKeyOf(all[index], last);
  last.ids.swap(last.newIds);
  copyWords(all[index], last.words.data(), width_);
  return key;
}

void KeyTree::dropOldTables() {
  for (WordTable& table : tables_)
    table.dropOldTables();
}

} // namespace icm

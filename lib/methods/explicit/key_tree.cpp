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
  const auto pairBelow = [](const uint32_t* all, size_t node) { return pairAt(node, 0, 1, all); };
  for (size_t node = width - 1; node > 1; --node) {
    const uint64_t pair = pairBelow(ids, node);
    ids[node] = pair == pairBelow(old, node) ? old[node] : tables_[node].intern(pair);
  }
  return pairBelow(ids, 1);
}

void KeyTree::internParts(Configurations some, std::vector<uint32_t>& ids) {
  const size_t count = some.size();
  ids.resize(tables_.size() * count);
  std::array<uint64_t, WordTable::MostAtOnce> row; // NOLINT(*-member-init)
  for (size_t node = tables_.size() - 1; node > Root; --node) {
    for (size_t index = 0; index < count; ++index)
      row[index] =
          node >= width_ ? some[index][node - width_] : pairAt(node, index, count, ids.data());
    tables_[node].internAll({row.data(), count}, &ids[node * count]);
  }
}

void KeyTree::dropOldTables() {
  for (WordTable& table : tables_)
    table.dropOldTables();
}

} // namespace icm

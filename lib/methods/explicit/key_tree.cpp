#include "methods/explicit/key_tree.h"

namespace icm {

void KeyTree::openTree(uint64_t key, Opened& opened) const {
  for (size_t node = 1; node < width_; ++node) {
    const uint64_t pair = node == 1 ? key : tables_[node][opened.ids[node]];
    opened.ids[2 * node] = pair >> 32;
    opened.ids[(2 * node) + 1] = pair;
  }
  for (uint32_t word = 0; word < width_; ++word)
    opened.words[word] = tables_[width_ + word][opened.ids[width_ + word]];
}

inline uint64_t KeyTree::keyOf(const Opened& source, const uint64_t* words, uint64_t changed) {
  std::array<uint32_t, size_t{2} * MaxPackedWords> ids; // Only those in `isNew` are set.
  uint64_t isNew = 0;
  const auto pairBelow = [&](size_t node) {
    const auto idOf = [&](size_t child) -> uint64_t {
      return ((isNew >> child & 1) != 0 ? ids : source.ids)[child];
    };
    return idOf(2 * node) << 32 | idOf((2 * node) + 1);
  };
  // Children have higher numbers than their parent, so they come first.
  for (uint64_t pending = changed << width_; pending > 2;) {
    const size_t node = std::bit_width(pending) - 1;
    ids[node] = tables_[node].intern(node >= width_ ? words[node - width_] : pairBelow(node));
    isNew |= uint64_t{1} << node;
    pending = (pending & ~isNew) | uint64_t{1} << (node / 2);
  }
  return pairBelow(1);
}

uint64_t KeyTree::keyOf(const uint64_t* words) {
  return width_ == 1 ? words[0] : keyOf({}, words, lowBits(width_));
}

uint64_t KeyTree::treeKeyAfter(const Opened& source, const Delta*& delta) {
  std::array<uint64_t, MaxPackedWords> words; // Only those in `changed` are set.
  uint64_t changed = 0;
  const auto flip = [&](uint32_t word, uint64_t bits) {
    words[word] = ((changed >> word & 1) != 0 ? words : source.words)[word] ^ bits;
    changed |= uint64_t{1} << word;
  };
  do {
    flip(delta->channelWord, delta->channelBits);
    flip(delta->stateWord, delta->stateBits);
  } while ((delta++)->goesOn != 0);
  return keyOf(source, words.data(), changed);
}

void KeyTree::dropOldTables() {
  for (WordTable& table : tables_)
    table.dropOldTables();
}

} // namespace icm

// Chooses the node of the KeyTree whose words pick the owner of a configuration.
//
// With the root, the ranks get equal shares, and each meets most parts of the tree. With one of its
// halves, they divide the parts of that half too, but nothing makes their shares equal. So a search
// with many parts tries the larger half once, and goes back to the root if the shares drift apart.
#pragma once

#include "methods/explicit/search/packed_space.h"

namespace icm {

class Ownership {
public:
  explicit Ownership(const PackedSpace& space) : space_(space) {}

  /// `largest` is the most that one rank has of it.
  void countLevel(uint64_t size, uint64_t largest) {
    size_ += size;
    sumOfLargest_ += largest;
  }
  /// Nothing if the owners stay. Else the levels must be counted again.
  std::optional<uint32_t> nextNode();

private:
  [[nodiscard]] uint32_t bestNode(uint64_t share) const;

  const PackedSpace& space_;
  uint32_t node_ = KeyTree::Root;
  bool hasTried_ = false;
  uint64_t size_ = 0;
  uint64_t sumOfLargest_ = 0; ///< It bounds both the time and the memory of every rank.
};

} // namespace icm

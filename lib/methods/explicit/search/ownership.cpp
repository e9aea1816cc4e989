#include "methods/explicit/search/ownership.h"

#include "ranks/job.h"

namespace icm {
namespace {

/// A half with fewer parts than one for so many keys is not worth dividing.
constexpr uint64_t KeysPerPart = 16;
/// A rank may have one in so many more than its share.
constexpr uint64_t ShareOfExcess = 10;

} // namespace

uint32_t Ownership::bestNode(uint64_t share) const {
  // Small levels are never even.
  const uint64_t allowed = share + (share / ShareOfExcess) + space_.engines.options.leastToReassign;
  if (sumOfLargest_ > allowed)
    return KeyTree::Root;
  if (hasTried_)
    return node_;
  const uint32_t half =
      std::ranges::max(KeyTree::Halves, {}, [&](uint32_t one) { return space_.tree.partsAt(one); });
  return space_.tree.partsAt(half) >= share / KeysPerPart ? half : KeyTree::Root;
}

std::optional<uint32_t> Ownership::nextNode() {
  if (space_.job() == nullptr || space_.layout.width == 1)
    return std::nullopt;
  const uint64_t share = size_ / space_.job()->size();
  if (share < space_.engines.options.leastToReassign)
    return std::nullopt;
  const uint32_t best = bestNode(share);
  hasTried_ = true;
  if (std::exchange(node_, best) == best)
    return std::nullopt;
  size_ = sumOfLargest_ = 0;
  return best;
}

} // namespace icm

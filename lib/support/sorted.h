#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

namespace icm {

/// Sorts `items` and drops repeats.
template <class T>
void sortUnique(std::vector<T>& items) {
  std::ranges::sort(items);
  items.erase(std::ranges::unique(items).begin(), items.end());
}

/// Where `item` is in the ascending `items`, or the greatest number if it is not there.
template <class T>
uint32_t indexIn(const std::vector<T>& items, const T& item) {
  const auto found = std::ranges::lower_bound(items, item);
  return found != items.end() && *found == item ? found - items.begin()
                                                : std::numeric_limits<uint32_t>::max();
}

} // namespace icm

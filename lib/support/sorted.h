#pragma once

#include <algorithm>
#include <vector>

namespace icm {

/// Sorts `items` and drops repeats.
template <class T>
void sortUnique(std::vector<T>& items) {
  std::ranges::sort(items);
  items.erase(std::ranges::unique(items).begin(), items.end());
}

} // namespace icm

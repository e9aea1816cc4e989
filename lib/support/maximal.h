#pragma once

#include <algorithm>
#include <utility>
#include <vector>

namespace icm {

/// Adds `item` unless one of `items` covers it, and drops those that it covers.
template <class T, class Covers>
void keepMaximal(std::vector<T>& items, T item, Covers covers) {
  if (std::ranges::any_of(items, [&](const T& known) { return covers(known, item); }))
    return;
  std::erase_if(items, [&](const T& known) { return covers(item, known); });
  items.push_back(std::move(item));
}

} // namespace icm

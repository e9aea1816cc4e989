#include "methods/insertion/terminating_set.h"

#include <algorithm>

namespace icm {
namespace {

constexpr size_t KeptPerState = 32;

/// Whether `holds` for each channel of `contents` and the same channel of `channels`.
template <class Relation>
bool allChannels(Word contents, std::span<const Word> channels, Relation holds) {
  for (const Word channel : channels) {
    if (!holds(contents.subspan(1, contents[0]), channel))
      return false;
    contents = contents.subspan(1 + contents[0]);
  }
  return true;
}

} // namespace

bool Finished::covers(StateId state, std::span<const Word> channels) {
  std::vector<Packed>& kept = kept_[state];
  const auto below = std::ranges::find_if(kept, [&](const Packed& contents) {
    work_ += 1 + (contents.size() / 16);
    return allChannels(contents, channels, isSubword<MessageId>);
  });
  if (below == kept.end())
    return false;
  std::rotate(kept.begin(), below, below + 1);
  return true;
}

void Finished::add(StateId state, std::span<const Word> channels) {
  std::vector<Packed>& kept = kept_[state];
  std::erase_if(kept, [&](const Packed& contents) {
    work_ += 1 + (contents.size() / 16);
    return allChannels(contents, channels, [](Word old, Word now) { return isSubword(now, old); });
  });
  kept.resize(std::min(kept.size(), KeptPerState - 1));
  Packed& contents = *kept.emplace(kept.begin());
  for (const Word channel : channels) {
    contents.push_back(channel.size());
    contents.insert(contents.end(), channel.begin(), channel.end());
  }
}

} // namespace icm

#include "methods/explicit/length_watch.h"

#include <algorithm>
#include <numeric>

namespace icm {

void addOwnersOfLengths(const Aim& aim, Subject& subject) {
  for (const LengthAtom& atom : aim.lengths)
    if (std::vector<ProcessId>& owners = subject.owners[atom.place]; owners.empty()) {
      const Footprint::Channel& users = subject.footprint.channels[atom.channel];
      std::ranges::set_union(users.readers, users.writers, std::back_inserter(owners));
    }
  if (const std::optional<uint32_t> atomic = subject.visible.find(AtomicMark);
      atomic && subject.footprint.hasBlocks) {
    std::vector<ProcessId>& owners = subject.owners[*atomic];
    owners.resize(subject.size());
    std::iota(owners.begin(), owners.end(), 0);
  }
}

LengthWatch::LengthWatch(const Aim& aim, const Subject& subject, const Layout& layout)
    : biases(aim.lengths.empty() ? 0 : layout.channels.size()), aim_(aim), subject_(subject),
      layout_(layout) {
  nearGoal = assumingLengths(aim.goal, [&](std::string_view name, bool isNegated) {
    const ChannelId channel =
        std::ranges::lower_bound(aim.lengths, name, std::less(), &LengthAtom::name)->channel;
    const bool mayLose = isNegated && layout.channels[channel].faults == Faults::Lossy;
    biases[channel].needsMany = biases[channel].needsMany || !isNegated;
    biases[channel].needsFew = biases[channel].needsFew || (isNegated && !mayLose);
    mayLoseToGoal = mayLoseToGoal || mayLose;
    return mayLose;
  });
}

void LengthWatch::addMarks(const uint64_t* words, Marks& marks) const {
  for (const LengthAtom& atom : aim_.lengths)
    if (layout_.channels[atom.channel].lengthIn(words) > atom.bound)
      marks.push_back(atom.place);
}

std::optional<std::vector<ChannelId>>
LengthWatch::lossesToGoal(const uint64_t* words, const Marks& marks, Budget& budget) const {
  const auto has = [&](std::string_view name) {
    return std::ranges::count(marks, subject_.visible.find(name).value_or(NoId)) > 0;
  };
  const auto lengthOf = [&](ChannelId id) { return layout_.channels[id].lengthIn(words); };
  const auto isLossy = [&](ChannelId id) { return layout_.channels[id].faults == Faults::Lossy; };
  std::optional<std::vector<ChannelId>> fewest;
  for (const LengthBox& box : boxesWhere(aim_.goal, aim_.lengths, has, budget))
    if (auto losses = lossesInto(box, lengthOf, isLossy);
        losses && (!fewest || losses->size() < fewest->size()))
      fewest = std::move(losses);
  return fewest;
}

} // namespace icm

#include "methods/order/stuck.h"

#include "support/sorted.h"

#include <algorithm>
#include <map>

namespace icm {

std::optional<uint32_t> Blockage::lossesToBlock(Word content, const Rules& rules) const {
  // The other conditions only get easier with more messages, so no more than these should go.
  uint32_t losses = 0;
  while (losses < content.size() && std::ranges::binary_search(read, content[losses]))
    ++losses;
  const Word rest = content.subspan(losses);
  const auto occurs = [&](MessageId letter) { return std::ranges::count(rest, letter) > 0; };
  if ((losses > 0 && rules.faults[channel] != Faults::Lossy) || (mustHoldOne && rest.empty()) ||
      (mustBeFull && !rules.isFull(channel, rest.size())) || !std::ranges::all_of(tested, occurs))
    return std::nullopt;
  return losses;
}

bool Blockage::mayBlockBehind(Word start, const Rules& rules) const {
  return start.empty() || rules.faults[channel] == Faults::Lossy ||
         !std::ranges::binary_search(read, start[0]);
}

std::optional<std::vector<Blockage>> blockagesOf(std::span<const Edge> edges, const Rules& rules) {
  std::map<ChannelId, Blockage> ofChannel;
  for (const Edge& edge : edges) {
    const Label& label = edge.label;
    if (!label.usesChannel() || rules.neverBlocks(label)) // A timeout leaves no state stuck.
      return std::nullopt;
    Blockage& blockage =
        ofChannel.try_emplace(label.channel, Blockage{label.channel}).first->second;
    if (label.action == Action::Read)
      blockage.read.push_back(label.message);
    else if (label.action == Action::NotIn)
      blockage.tested.push_back(label.message);
    else
      (label.action == Action::Write ? blockage.mustBeFull : blockage.mustHoldOne) = true;
  }
  std::vector<Blockage> blockages;
  for (auto& [channel, blockage] : ofChannel) {
    sortUnique(blockage.read);
    sortUnique(blockage.tested);
    blockages.push_back(std::move(blockage));
  }
  return blockages;
}

bool endStuck(const Graph& graph, const Rules& rules, Witness& witness) {
  Replay replay(graph, rules, witness.initial);
  if (!replay.follow(witness.prefix))
    return false;
  const std::optional<std::vector<Blockage>> blockages =
      blockagesOf(graph.edgesFrom(replay.state()), rules);
  if (!blockages)
    return false;
  const Contents contents = replay.contents();
  for (const Blockage& blockage : *blockages) {
    const std::optional<uint32_t> losses =
        blockage.lossesToBlock(contents[blockage.channel], rules);
    if (!losses)
      return false;
    std::vector<Fault>& faults = witness.prefix.faults;
    faults.insert(faults.end(), *losses, {witness.prefix.steps, blockage.channel, 0});
  }
  return true;
}

} // namespace icm

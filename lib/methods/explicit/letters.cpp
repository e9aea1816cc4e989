#include "methods/explicit/letters.h"

#include "support/sorted.h"

namespace icm {

Letters::Letters(std::span<const Graph* const> graphs, size_t channelCount, Footprint& footprint,
                 Budget& budget)
    : written_(channelCount) {
  footprint.channels.resize(channelCount);
  for (ProcessId id = 0; id < graphs.size(); ++id) {
    budget.tick(graphs[id]->edges().size());
    for (const Edge& edge : graphs[id]->edges()) {
      const Label& label = edge.label;
      if (label.usesChannel())
        footprint.addUse(id, label.action, label.channel);
      if (label.action == Action::Timeout)
        (label == GivingWay ? footprint.hasBlocks : footprint.hasTimeouts) = true;
      if (label.action == Action::Write)
        written_[label.channel].push_back(label.message);
    }
  }
  for (ChannelId channel = 0; channel < channelCount; ++channel) {
    sortUnique(written_[channel]);
    footprint.channels[channel].lastLetter = written_[channel].size();
  }
}

PackedLabel Letters::pack(const Label& label) const {
  if (!label.usesMessage())
    return {label.action, label.channel};
  const uint32_t index = indexIn(written_[label.channel], label.message);
  return {label.action, label.channel, index == NoId ? 0 : index + 1};
}

std::vector<bool> tirelessStates(const Graph& graph, std::span<const uint32_t> openChoices,
                                 const Rules& rules) {
  std::vector<bool> mayWait(graph.stateCount(), true);
  for (const Edge& edge : graph.edges())
    if (rules.neverBlocks(edge.label) &&
        (openChoices.empty() || openChoices[edge.to] <= openChoices[edge.from]))
      mayWait[edge.from] = false;
  std::vector<bool> isTireless;
  for (const uint32_t distance : distancesTo(graph, mayWait))
    isTireless.push_back(distance == NoId);
  return isTireless;
}

} // namespace icm

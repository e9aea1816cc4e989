#include "passes/groups.h"

#include "ir/timeouts.h"

#include <map>
#include <numeric>

namespace icm {

Groups::Groups(const Network& network) : network_(network), leader_(network.components.size()) {
  std::iota(leader_.begin(), leader_.end(), 0);
}

ComponentId Groups::leaderOf(ComponentId id) {
  for (; leader_[id] != id; id = leader_[id])
    leader_[id] = leader_[leader_[id]];
  return id;
}

void Groups::join(ComponentId& first, ComponentId id) {
  if (first == NoId)
    first = id;
  const ComponentId leader = leaderOf(first);
  leader_[leaderOf(id)] = leader;
}

void Groups::joinByLabels(size_t keyCount, uint32_t (*keyOf)(const Label&)) {
  std::vector<ComponentId> firstWith(keyCount, NoId);
  for (ComponentId id = 0; id < leader_.size(); ++id)
    for (const Edge& edge : network_.components[id].automaton.graph.edges())
      if (const uint32_t key = keyOf(edge.label); key != NoId)
        join(firstWith[key], id);
}

void Groups::joinByHandshakes() {
  joinByLabels(network_.vocabulary.events.size(),
               [](const Label& label) { return label.isHandshake() ? label.message : NoId; });
}

void Groups::joinByChannels() {
  joinByLabels(network_.vocabulary.channels.size(),
               [](const Label& label) { return label.usesChannel() ? label.channel : NoId; });
  if (!hasTimeouts(network_))
    return;
  for (ComponentId id = 0, first = NoId; id < leader_.size(); ++id)
    join(first, id);
}

void Groups::joinByMarks(const MarkNames& marks) {
  ComponentId first = NoId;
  for (ComponentId id = 0; id < leader_.size(); ++id)
    for (const Mark& mark : network_.components[id].automaton.marks)
      if (marks.contains(mark.name))
        join(first, id);
}

std::vector<std::vector<ComponentId>> Groups::list() {
  std::map<ComponentId, std::vector<ComponentId>> groups;
  for (ComponentId id = 0; id < leader_.size(); ++id)
    groups[leaderOf(id)].push_back(id);
  const auto members = std::views::values(groups);
  return {members.begin(), members.end()};
}

} // namespace icm

#include "passes/separate.h"

#include "passes/flatten.h"
#include "passes/groups.h"

#include <algorithm>

namespace icm {

Network separate(const Network& network, const SizeGuard& guard) {
  Network result{{network.vocabulary.channels, network.vocabulary.alphabet},
                 {},
                 network.checks,
                 network.probes};
  Groups groups(network);
  groups.joinByHandshakes();
  for (const std::vector<ComponentId>& group : groups.list()) {
    Network part{network.vocabulary};
    for (const ComponentId id : group)
      part.components.push_back(network.components[id]);
    const auto process = std::ranges::find_if(part.components, &Component::isProcess);
    result.components.push_back(
        componentOf(process != part.components.end() ? process->name : part.components[0].name,
                    flatten(part, guard).machine.control));
  }
  // Such as an instance that nobody calls.
  const auto isIdle = [](const Component& part) {
    return part.automaton.graph.edges().empty() && part.isFinal[0] &&
           MarkSets(part.automaton).ofState[0] == 0;
  };
  if (!std::ranges::all_of(result.components, isIdle))
    std::erase_if(result.components, isIdle);
  return result;
}

} // namespace icm

#include "passes/separate.h"

#include "passes/flatten.h"
#include "passes/groups.h"

#include <algorithm>
#include <numeric>

namespace icm {
namespace {

using Group = std::vector<ComponentId>;

/// Nothing if there are several groups and one must stop the others during an echo.
std::optional<Network> multiplyGroups(const Network& network, const std::vector<Group>& groups,
                                      const SizeGuard& guard) {
  Network result{{network.vocabulary.channels, network.vocabulary.alphabet},
                 {},
                 network.checks,
                 network.probes};
  for (const Group& group : groups) {
    Network part{network.vocabulary};
    for (const ComponentId id : group)
      part.components.push_back(network.components[id]);
    Flattening flat = flatten(part, guard);
    if (groups.size() > 1 && echoesFailure(*flat.tuples, part))
      return std::nullopt;
    const auto process = std::ranges::find_if(part.components, &Component::isProcess);
    result.components.push_back(
        componentOf(process != part.components.end() ? process->name : part.components[0].name,
                    std::move(flat.machine.control)));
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

} // namespace

Network separate(const Network& network, const SizeGuard& guard, bool marksHolds) {
  Groups groups(network);
  groups.joinByHandshakes();
  if (marksHolds || !network.hasAtomicBlocks())
    if (std::optional<Network> apart = multiplyGroups(network, groups.list(), guard))
      return std::move(*apart);
  Group all(network.components.size());
  std::iota(all.begin(), all.end(), 0);
  return multiplyGroups(network, {all}, guard).value_or(Network());
}

} // namespace icm

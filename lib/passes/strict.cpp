#include "passes/strict.h"

#include "ir/timeouts.h"
#include "support/diagnostics.h"

#include <algorithm>

namespace icm {

void makeStrict(Machine& machine) {
  std::vector<Channel>& channels = machine.vocabulary.channels;
  Graph& graph = machine.control.graph;
  if (hasTimeouts(graph))
    throw InputError({}, "the paper's labels cannot say 'timeout', or an 'atomic' block with more "
                         "than one channel step");
  std::vector<Edge> edges = graph.edges();
  const ChannelId idle = channels.size();
  bool hasSkip = false;
  for (Edge& edge : edges)
    if (edge.label.action == Action::Skip) {
      edge.label = {Action::Empty, idle};
      hasSkip = true;
    }
  if (!hasSkip)
    return;
  std::string name = "idle";
  while (std::ranges::count(channels, name, &Channel::name) > 0)
    name += '_';
  // The machine stays in its class.
  channels.push_back({name, channels.empty() ? Faults::Insertion : channels[0].faults});
  graph = Graph(graph.stateCount(), graph.initial(), std::move(edges));
}

} // namespace icm

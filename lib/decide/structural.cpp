#include "decide/structural.h"

#include "decide/infinite_runs.h"

#include <algorithm>
#include <set>

namespace icm {

std::optional<Graph> withAnyStart(const Graph& graph, const Rules& rules) {
  std::set<Label> writes;
  for (const Edge& edge : graph.edges())
    if (const Label& label = edge.label;
        label.action == Action::Read && rules.faults[label.channel] != Faults::Insertion)
      writes.insert({Action::Write, label.channel, label.message});
  if (writes.empty())
    return std::nullopt;
  const StateId start = graph.stateCount();
  std::vector<Edge> edges = graph.edges();
  edges.push_back({start, graph.initial()});
  for (const Label& write : writes)
    edges.push_back({start, start, write});
  return Graph(start + 1, start, std::move(edges));
}

Finding findRunFromAnyStart(Inquiry& inquiry, const Graph& filling) {
  std::vector<bool> hasStarted(filling.stateCount(), true);
  hasStarted[filling.initial()] = false;
  return findAcceptingRun(inquiry, std::make_shared<View>(filling), std::move(hasStarted));
}

void moveFillingToStart(const Graph& filling, const Rules& rules, Witness& witness) {
  Segment& prefix = witness.prefix;
  const auto firstEdge = std::ranges::find_if(
      prefix.edges, [&](EdgeId edge) { return filling.edge(edge).from != filling.initial(); });
  Segment start = segmentOf({prefix.edges.begin(), firstEdge});
  const auto firstFault = std::ranges::lower_bound(prefix.faults, start.steps, {}, &Fault::step);
  start.faults.assign(prefix.faults.begin(), firstFault);
  Replay replay(filling, rules, {});
  replay.follow(start);
  witness.initial = replay.contents();
  prefix.edges.erase(prefix.edges.begin(), firstEdge);
  prefix.faults.erase(prefix.faults.begin(), firstFault);
  prefix.steps -= start.steps;
  for (Fault& fault : prefix.faults)
    fault.step -= start.steps;
}

} // namespace icm

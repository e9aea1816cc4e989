#include "decide/asked_machine.h"

#include "ir/probes.h"
#include "ir/timeouts.h"

namespace icm {

AskedMachine::AskedMachine(const Automaton& whole, const Agents* agents, const Property& property,
                           const Inquiry& inquiry)
    : control_(&whole), marked_(&whole), agents_(agents) {
  const bool leavesProbes =
      probingOf(property, whole) == Probing::None && whole.hasStateWith(ProbeMark);
  const bool needsAgents = property.qualifier != Qualifier::None && agents == nullptr;
  const bool mayTimeOut = hasTimeouts(whole.graph);
  if (leavesProbes || needsAgents || mayTimeOut)
    marked_ = control_ = &(copy_ = whole);
  if (leavesProbes)
    wholeIds_ = removeProbes(copy_);
  if (mayTimeOut) {
    std::vector<EdgeId> kept = settleTimeouts(copy_.graph, inquiry.rules);
    for (EdgeId& edge : kept)
      edge = leavesProbes ? wholeIds_[edge] : edge;
    wholeIds_ = std::move(kept);
  }
  if (needsAgents)
    agents_ = &(ownAgents_ = assignAgents(copy_.graph));
  view_ = std::make_shared<View>(control_->graph);
  if (!property.hasChannelAtoms())
    return;
  split_ = splitByLastStep(*control_, inquiry.vocabulary, property.marks(), inquiry.budget);
  marked_ = &split_.automaton;
  std::vector<Edge> edges = marked_->graph.edges();
  for (EdgeId id = 0; id < edges.size(); ++id)
    edges[id].origin = split_.originals[id];
  view_ = std::make_shared<View>(view_, Graph(marked_->graph.stateCount(), 0, std::move(edges)));
}

void AskedMachine::restoreIds(Witness& witness) const {
  if (wholeIds_.empty())
    return;
  for (Segment* segment : {&witness.prefix, &witness.loop}) {
    for (EdgeId& edge : segment->edges)
      edge = wholeIds_[edge];
    if (segment->stream)
      segment->stream = [inner = segment->stream, ids = wholeIds_](uint64_t first,
                                                                   const StepVisitor& visit) {
        inner(first, [&](uint64_t step, EdgeId edge) { return visit(step, ids[edge]); });
      };
  }
}

} // namespace icm

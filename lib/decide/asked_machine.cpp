#include "decide/asked_machine.h"

#include "ir/probes.h"

namespace icm {

AskedMachine::AskedMachine(const Automaton& whole, const Agents* agents, const Property& property,
                           const Vocabulary& vocabulary, Budget& budget)
    : control_(&whole), marked_(&whole), agents_(agents) {
  const bool leavesProbes =
      probingOf(property, whole) == Probing::None && whole.hasStateWith(ProbeMark);
  const bool needsAgents = property.qualifier != Qualifier::None && agents == nullptr;
  if (leavesProbes || needsAgents)
    marked_ = control_ = &(copy_ = whole);
  if (leavesProbes)
    idsWithProbes_ = removeProbes(copy_);
  if (needsAgents)
    agents_ = &(ownAgents_ = assignAgents(copy_.graph));
  view_ = std::make_shared<View>(control_->graph);
  if (!property.hasChannelAtoms())
    return;
  split_ = splitByLastStep(*control_, vocabulary, property.marks(), budget);
  marked_ = &split_.automaton;
  std::vector<Edge> edges = marked_->graph.edges();
  for (EdgeId id = 0; id < edges.size(); ++id)
    edges[id].origin = split_.originals[id];
  view_ = std::make_shared<View>(view_, Graph(marked_->graph.stateCount(), 0, std::move(edges)));
}

void AskedMachine::restoreIds(Witness& witness) const {
  if (idsWithProbes_.empty())
    return;
  for (Segment* segment : {&witness.prefix, &witness.loop}) {
    for (EdgeId& edge : segment->edges)
      edge = idsWithProbes_[edge];
    if (segment->stream)
      segment->stream = [inner = segment->stream, ids = idsWithProbes_](uint64_t first,
                                                                        const StepVisitor& visit) {
        inner(first, [&](uint64_t step, EdgeId edge) { return visit(step, ids[edge]); });
      };
  }
}

} // namespace icm
